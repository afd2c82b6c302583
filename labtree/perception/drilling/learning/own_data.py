"""Reads a user's folders of labelled images and force recordings."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from labtree.files import BadFile, read_text
from labtree.perception.drilling.force import COLUMNS, HISTORY
from labtree.perception.drilling.image import (
    BOX_PER_CIRCLE,
    LAYERS,
    MAP_SIDE,
    OFF_CENTRE,
    RADII,
    SIDE,
    Circle,
    Pixels,
    read_points,
    squared,
)
from labtree.perception.drilling.learning.examples import Picture, Recording
from labtree.perception.training import BadData
from labtree.planners.drilling.ring import AHEAD, Floats

THROUGH, DRILL_GREY = 100, 255
HELD_OUT_SHARE = 0.2
LIMITS = {**dict.fromkeys(COLUMNS[:3], (100, "N")), **dict.fromkeys(COLUMNS[3:], (100_000, "µm"))}
_GROUPED = re.compile(r"-?[1-9]\d{0,2},\d{3}")


class OwnData(NamedTuple):
    pictures: list[Picture]
    recordings: list[Recording]


def read_own_data(folders: Sequence[Path]) -> tuple[OwnData, OwnData]:
    """What to train on, and the last fifth to score on. `BadData` lists every problem at once."""
    problems: list[str] = []
    pictures, recordings = [], []
    for folder in folders:
        index, files = folder / "images.csv", sorted(_recordings_in(folder / "forces"))
        if not index.exists() and not files:
            problems.append(f"{folder}: this is no folder with an images.csv or with forces/*.csv")
        if index.exists():
            with _noting(problems):
                for line, row in _table(index, ("image", "label", "x", "y", "radius")):
                    with _noting(problems):
                        pictures.append(_picture(index, line, row))
        for file in files:
            with _noting(problems):
                recordings.append(_recording(file))
    if problems:
        raise BadData(*problems)
    # The last ones rather than a random choice, since neighbouring frames are nearly the same.
    seen, felt = (len(each) - _held_out(len(each)) for each in (pictures, recordings))
    return OwnData(pictures[:seen], recordings[:felt]), OwnData(pictures[seen:], recordings[felt:])


def _held_out(count: int) -> int:
    return math.ceil(HELD_OUT_SHARE * count) if count > 1 else 0


def _recordings_in(folder: Path) -> Iterator[Path]:
    return (file for file in folder.glob("*.[cC][sS][vV]") if not file.name.startswith("."))


@contextmanager
def _noting(problems: list[str]) -> Iterator[None]:
    try:
        yield
    except BadFile as problem:
        problems.append(str(problem))


def _table(file: Path, columns: Sequence[str]) -> list[tuple[int, dict[str, str]]]:
    """Each row with its line, as a spreadsheet of any country saves them."""
    text = read_text(file, most_bytes=2**27)
    delimiter = max("\t;,", key=lambda mark: sum(mark in line for line in text.splitlines()[:50]))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader if "".join(row).strip()]
    except csv.Error as error:
        raise BadFile(file, f"this is not CSV: {error}", reader.line_num) from None
    is_header = [set(columns) <= {cell.lower() for cell in cells} for _, cells in rows[:20]]
    rows = rows[is_header.index(True) if any(is_header) else 0 :]  # a title may stand above it
    line, names = (rows[0][0], [name.lower() for name in rows[0][1]]) if rows else (1, [])
    if wrong := [name for name in columns if names.count(name) != 1]:
        raise BadFile(file, f"the header must name {', '.join(columns)} once each. Check {wrong[0]}", line)
    if len(rows) < 2:
        raise BadFile(file, "there is nothing below the header", line)
    for line, cells in rows[1:]:
        if any(cells[len(names) :]):
            raise BadFile(file, f"this row has more cells than the header's {len(names)}", line)
        if delimiter == "," and (grouped := next(filter(_GROUPED.fullmatch, cells), None)):
            raise BadFile(file, f"{grouped!r} could be thousands or decimals. Write it with no comma", line)
    return [(line, dict(zip(names, cells + [""] * len(names), strict=False))) for line, cells in rows[1:]]


def _number(file: Path, line: int, row: dict[str, str], name: str) -> float:
    try:
        value = float(row[name].replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise BadFile(file, f"{name} must be a number, not {row[name][:40]!r}", line)
    return value


def _recording(file: Path) -> Recording:
    table = []
    for line, row in _table(file, (*COLUMNS, "level")):
        *sample, level = (_number(file, line, row, name) for name in (*COLUMNS, "level"))
        if not 0 <= level <= 1:
            raise BadFile(file, f"level runs from 0 to 1, not to {level:g}", line)
        for (name, (limit, unit)), value in zip(LIMITS.items(), sample, strict=True):
            if abs(value) > limit:
                raise BadFile(file, f"{name} is {value:g}. Is that in {unit}?", line)
        if (radius := math.hypot(*sample[3:5])) < 100:
            raise BadFile(
                file, f"x and y are in µm from the circle's centre, but its radius is {radius:g}", line
            )
        table.append([*sample, level])
    if len(table) < HISTORY + AHEAD:
        raise BadFile(file, f"a recording needs {HISTORY + AHEAD} samples or more, not {len(table)}")
    values = np.array(table, np.float32)
    return Recording(values[:, :-1], values[:, -1])


def _picture(index: Path, line: int, row: dict[str, str]) -> Picture:
    image, label = (_image(index, line, row[name]) for name in ("image", "label"))
    height, width = image.shape[:2]
    if label.shape != image.shape or min(height, width) < SIDE // 2:
        raise BadFile(index, f"image and label must be of one size, and {SIDE // 2} pixels or more", line)
    grey = label[..., 0]
    if np.any(label != grey[..., None]) or np.any((grey > THROUGH) & (grey < DRILL_GREY)):
        cause = (
            f"{row['label']} must be grey: 0 to {THROUGH} for the percentage cut, {DRILL_GREY} for the drill"
        )
        raise BadFile(index, cause, line)
    x, y, radius = (_number(index, line, row, name) for name in ("x", "y", "radius"))
    if not (SIDE / 8 <= radius <= min(x, y, width - x, height - y)):
        raise BadFile(index, f"the circle must lie in the image, with a radius of {SIDE // 8} or more", line)

    is_drill = grey == DRILL_GREY
    layers = np.dstack([np.rint(grey * 2.55) * ~is_drill, 255 * is_drill]).astype(np.uint8)
    # Framed as a bench's `region` should be, with the circle a little off by an amount fixed for the row.
    rng = np.random.default_rng(line)
    side = radius / rng.uniform(*RADII)
    left, top = np.array([x, y]) - side * (0.5 + rng.uniform(-OFF_CENTRE, OFF_CENTRE, 2))
    left, top, side = round(left), round(top), round(side)
    circle = Circle((x - left) / side, (y - top) / side, radius / side)
    maps = _framed(layers, left, top, side).transpose(2, 0, 1)
    return Picture(_framed(image[..., ::-1], left, top, side), circle, maps, _levels(maps, circle))


def _image(index: Path, line: int, name: str) -> Pixels:
    try:
        content = np.frombuffer((index.parent / name.replace("\\", "/")).read_bytes(), np.uint8)
        image = cv2.imdecode(content, cv2.IMREAD_COLOR) if content.size else None
    except (OSError, ValueError, cv2.error) as error:
        reason = getattr(error, "strerror", None) or "it is no image"
        raise BadFile(index, f"{name[:80]!r} cannot be read: {reason}", line) from None
    if image is None:
        raise BadFile(index, f"{name!r} is no image, or is damaged", line)
    return np.asarray(image, np.uint8)


def _framed(image: Pixels, left: int, top: int, side: int) -> Pixels:
    rows = np.clip(np.arange(top, top + side), 0, image.shape[0] - 1)
    columns = np.clip(np.arange(left, left + side), 0, image.shape[1] - 1)
    return squared(image[rows][:, columns])


def _levels(maps: Pixels, circle: Circle) -> Floats:
    """The label, read as the network's own maps are."""
    steps = ((np.arange(MAP_SIDE) + 0.5) * (2 / MAP_SIDE) - 1) * BOX_PER_CIRCLE * circle.radius
    rows, columns = (
        np.clip((SIDE * (at + steps)).astype(np.intp), 0, SIDE - 1) for at in (circle.y, circle.x)
    )
    box = np.zeros((len(LAYERS), MAP_SIDE, MAP_SIDE), np.float32)
    box[: len(maps)] = maps[:, rows][:, :, columns] / 255
    look = read_points(box)
    return np.where(look.hidden, np.nan, look.levels)
