"""Reads labelled images from COCO keypoint files."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from labtree.perception.keypoints.detector import moved, resized
from labtree.perception.keypoints.example import Example, Image, Point
from labtree.perception.training import BadData

VISIBLE = 2  # 0 is unlabelled and 1 is hidden
SMALLEST, LARGEST = 32, 2048  # the sides of an image, once it is scaled
_KINDS = {list: "a list", str: "text", (int, str): "a number or text", (int, float): "a number"}


def read_coco(
    files: Sequence[Path], names: Sequence[str], pixel_size: float, wanted_pixel_size: float
) -> list[Example]:
    """The images of all files, scaled to `wanted_pixel_size`. `BadData` lists every problem at once."""
    readers = [_Reader(file, names, pixel_size, wanted_pixel_size) for file in files]
    examples = [example for reader in readers for example in reader.read()]
    if problems := [problem for reader in readers for problem in reader.problems]:
        raise BadData(*problems)

    labelled = {name for example in examples for name, points in example.points.items() if points}
    if not labelled:
        raise BadData(f"{files[0]}: no keypoint is labelled as visible (its third number is {VISIBLE})")
    for example in examples:
        # A keypoint that nobody marked anywhere was skipped, which does not mean that it is absent.
        for name in example.points.keys() - labelled:
            del example.points[name]
    return examples


class _Problem(Exception):
    pass


class _Reader:
    def __init__(self, file: Path, names: Sequence[str], pixel_size: float, wanted_pixel_size: float) -> None:
        self.problems: list[str] = []
        self._file = file
        self._names = names
        self._pixel_size = pixel_size
        self._wanted_pixel_size = wanted_pixel_size
        # By id. None stands for an entry whose problem is already reported.
        self._categories: dict[int | str, list[str] | None] = {}
        self._images: dict[int | str, tuple[Example, tuple[int, int]] | None] = {}

    def read(self) -> list[Example]:
        with self._at(""):
            document = self._document()
            sections = {"categories": self._category, "images": self._image, "annotations": self._annotation}
            for section, read_entry in sections.items():
                for index, entry in enumerate(_field(document, section, list)):
                    with self._at(f" {section}[{index}]:"):
                        read_entry(entry)
                if section == "categories" and not self._declared():
                    raise _Problem(f"no usable category lists any of the keypoints {', '.join(self._names)}")
        return [entry[0] for entry in self._images.values() if entry]

    @contextmanager
    def _at(self, place: str) -> Iterator[None]:
        try:
            yield
        except _Problem as problem:
            self.problems.append(f"{self._file}:{place} {problem}")
        except json.JSONDecodeError as error:
            self.problems.append(f"{self._file}:{error.lineno}:{error.colno}: this is not JSON: {error.msg}")

    def _document(self) -> Any:
        if self._file.is_dir():
            raise _Problem("this is a folder. Name the COCO .json file that describes its images")
        try:
            return json.loads(self._file.read_bytes())  # tells UTF-8, -16 and -32 apart
        except OSError as error:
            raise _Problem(f"cannot be read: {error.strerror}") from None
        except UnicodeDecodeError as error:
            line = error.object.count(b"\n", 0, error.start) + 1
            raise _Problem(f"line {line} is not UTF-8 text. Save the COCO file as UTF-8") from None
        except RecursionError:
            raise _Problem("it is nested too deeply to be a COCO file") from None
        except json.JSONDecodeError:
            raise
        except ValueError:
            raise _Problem("it has a number with thousands of digits, so it is no COCO file") from None

    def _declared(self) -> list[str]:
        return [name for name in self._names if any(name in (own or ()) for own in self._categories.values())]

    def _category(self, entry: Any) -> None:
        key = _claim_id(entry, self._categories)
        listed = _field(entry, "keypoints", list, [])
        names = [re.sub(r"[\s-]+", "_", str(name).strip().lower()) for name in listed]
        for name in names:
            if name not in self._names and (close := get_close_matches(name, self._names, 1, 0.8)):
                raise _Problem(f"there is no keypoint {name!r}. Did you mean {close[0]!r}?")
        self._categories[key] = names

    def _image(self, entry: Any) -> None:
        key = _claim_id(entry, self._images)
        name = _field(entry, "file_name", str)
        image = self._load(name)
        height, width = image.shape[:2]
        stated = _field(entry, "width", (int, float), width), _field(entry, "height", (int, float), height)
        if stated != (width, height):
            raise _Problem(f"{name!r} is {width}×{height}, but was labelled as {stated[0]}×{stated[1]}")
        pixel_size = _field(entry, "pixel_size", (int, float), self._pixel_size)
        if not _is_number(pixel_size):
            raise _Problem(f"'pixel_size' must be a number of µm, not {pixel_size!r:.40}")
        scale = pixel_size / self._wanted_pixel_size
        if not SMALLEST <= min(width, height) * scale <= max(width, height) * scale <= LARGEST:
            raise _Problem(
                f"at {pixel_size:g} µm a pixel, {name!r} would show {width * pixel_size / 1000:.3g}×"
                f"{height * pixel_size / 1000:.3g} mm of table. Check the pixel size"
            )
        example = Example(resized(image, scale), {keypoint: [] for keypoint in self._declared()})
        self._images[key] = example, (width, height)

    def _load(self, name: str) -> Image:
        here = self._file.resolve().parent
        subset = self._file.stem.rpartition("_")[2]  # person_keypoints_train.json describes images/train
        folders = [here, here / "images", here.parent / "images", here.parent / "images" / subset]
        for folder in folders:
            try:
                content = (folder / name.replace("\\", "/")).read_bytes()
            except (FileNotFoundError, NotADirectoryError):
                continue
            except (OSError, ValueError) as error:
                raise _Problem(f"{name!r} cannot be read: {error}") from None
            try:
                image = cv2.imdecode(np.frombuffer(content, np.uint8), cv2.IMREAD_COLOR)
            except cv2.error:  # it is empty, or its header gives an absurd size
                image = None
            if image is None:
                raise _Problem(f"{name!r} is not an image, or it is damaged")
            return np.asarray(cv2.cvtColor(image, cv2.COLOR_BGR2RGB))
        raise _Problem(f"{name!r} is not beside this file, nor in images/, ../images/ or ../images/{subset}/")

    def _annotation(self, entry: Any) -> None:
        names = _referred(entry, "category_id", self._categories)
        image = _referred(entry, "image_id", self._images)
        if not names or not image:
            return
        example, size = image
        numbers = _field(entry, "keypoints", list)
        if len(numbers) != 3 * len(names) or not all(_is_number(number) for number in numbers):
            raise _Problem(
                f"'keypoints' must be {3 * len(names)} numbers: x, y and visibility for each of {names}"
            )
        for index, name in enumerate(names):
            x, y, visibility = numbers[3 * index : 3 * index + 3]
            if visibility not in (0, 1, VISIBLE):
                raise _Problem(f"the visibility of {name!r} must be 0, 1 or 2, not {visibility}")
            if visibility == VISIBLE and name in example.points:
                if not (0 <= x <= size[0] and 0 <= y <= size[1]):
                    raise _Problem(f"{name!r} at ({x}, {y}) is outside its image of {size[0]}×{size[1]}")
                point: Point = x - 0.5, y - 0.5  # COCO measures from the corner of the first pixel
                example.points[name].append(moved(point, size, example.image.shape[1::-1]))


def _field(entry: Any, key: str, kind: Any, default: Any = None) -> Any:
    if not isinstance(entry, dict):
        raise _Problem(f"expected a COCO object, with {key!r}")
    value = default if entry.get(key) is None else entry[key]
    if value is None:
        raise _Problem(f"{key!r} is missing")
    if not isinstance(value, kind):
        raise _Problem(f"{key!r} must be {_KINDS[kind]}, not {value!r:.40}")
    return value


def _claim_id(entry: Any, taken: dict[int | str, Any]) -> int | str:
    key: int | str = _field(entry, "id", (int, str))
    if key in taken:
        raise _Problem(f"the id {key!r} is used twice")
    taken[key] = None
    return key


def _referred(entry: Any, key: str, known: dict[int | str, Any]) -> Any:
    value = _field(entry, key, (int, str))
    if value not in known:
        raise _Problem(f"no {key.removesuffix('_id')} has the id {value!r}")
    return known[value]


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e100
