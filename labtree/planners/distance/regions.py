"""Reads forbidden regions from a `vertices.txt`: their count, then eight vertices for each."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from labtree.files import BadFile, read_text
from labtree.planners.distance.box import LARGEST, Box

_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")


def read_regions(path: str | Path, scale: float = 1.0) -> list[Box]:
    """Coordinates are multiplied by `scale`. Raises `BadFile`, a `ValueError` that names line and cause."""
    if not 0 < scale < math.inf:
        raise ValueError(f"the scale must be a positive number, not {scale}")
    rows = list(_rows(path))
    if not rows:
        raise BadFile(path, "is empty. For no regions, write the count 0.")
    first, header = rows[0]
    if len(header) != 1 or not _is_count(header[0]):
        raise BadFile(path, "the first line must hold only the count of regions, a whole number.", first)
    count = int(float(header[0]))

    lines, vertices = [], []
    for line, fields in rows[1:]:
        numbers = [_number(path, line, field, scale) for field in fields]
        if len(numbers) not in (3, 24):
            cause = f"a vertex needs x, y and z, three numbers, but this line has {len(numbers)}."
            raise BadFile(path, cause, line)
        vertices += numbers
        lines += [line] * (len(numbers) // 3)
    if len(lines) != 8 * count:
        cause = f"the count {count} calls for {8 * count} vertices, but the file has {len(lines)}."
        raise BadFile(path, cause, first)

    regions = []
    for index, corners in enumerate(np.reshape(vertices, (count, 8, 3))):
        try:
            regions.append(Box(corners))
        except ValueError as error:
            raise BadFile(path, f"region {index + 1}: {error}.", lines[8 * index]) from None
    return regions


def _rows(path: str | Path) -> Iterator[tuple[int, list[str]]]:
    for line, text in enumerate(read_text(path, legacy=True).split("\n"), 1):
        content = text.partition("#")[0].replace("\x1a", "").strip()
        separator = ";" if ";" in content else "," if "," in content else None
        fields = content.rstrip(",; \t").split(separator)
        if any(fields):
            yield line, [field.strip() for field in fields]


def _is_count(field: str) -> bool:
    """numpy and MATLAB save 2 as 2.0e+00."""
    return bool(_NUMBER.fullmatch(field)) and 0 <= float(field) < 1e9 and float(field).is_integer()


def _number(path: str | Path, line: int, field: str, scale: float) -> float:
    if not _NUMBER.fullmatch(field):
        cause = f"{field[:40]!r} is no number. Write three to a line, with a decimal point: 0.01 -0.02 0.03"
        raise BadFile(path, cause, line)
    if not abs(value := float(field) * scale) < LARGEST:
        raise BadFile(path, f"{field[:40]} is too large for a coordinate.", line)
    return value
