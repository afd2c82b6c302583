"""What PLY and PCD share: a header of text, then a record for each point."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from labtree.perception.clouds.cloud import BadCloud, Cloud, measured

LONGEST_HEADER_LINE = 2**16


class Field(NamedTuple):
    name: str
    type: str
    """As numpy spells it, with the byte order."""
    repeats: int = 1

    @property
    def size(self) -> int:
        return np.dtype(self.type).itemsize * self.repeats


class Header:
    """Gives the words of each line. Afterwards, `rest` is what follows."""

    def __init__(self, data: bytes) -> None:
        self._stream = io.BytesIO(data)
        self.line = 0

    def __iter__(self) -> Iterator[list[str]]:
        while text := self._stream.readline(LONGEST_HEADER_LINE):
            self.line += 1
            if words := text.decode("latin-1").split():
                yield words
        raise BadCloud("the file ends within its header", self.line)

    def rest(self) -> bytes:
        return self._stream.read()


def whole(word: str, what: str, line: int) -> int:
    if not (word.isascii() and word.isdigit() and len(word) < 13):
        raise BadCloud(f"{what} must be a whole number, not {word!r:.30}", line)
    return int(word)


def coordinates(fields: Sequence[Field]) -> list[int]:
    """Which fields are x, y and z."""
    names = [field.name.lower() if field.repeats == 1 else "" for field in fields]
    if missing := [axis for axis in "xyz" if axis not in names]:
        found = ", ".join(ascii(field.name)[1:-1] for field in fields) or "none"
        raise BadCloud(f"its points have no {' or '.join(missing)}. Their fields are: {found:.200}")
    return [names.index(axis) for axis in "xyz"]


def from_binary(data: bytes, fields: Sequence[Field], points: int, *, by_field: bool = False) -> Cloud:
    """`by_field`: all values of one field come before those of the next."""
    chosen, record = coordinates(fields), sum(field.size for field in fields)
    if len(data) < record * points:
        raise BadCloud(
            f"it is cut short: {points} points need {record * points} bytes, but it has {len(data)}"
        )
    if not points:
        return np.zeros((0, 3), np.float32)
    axes = []
    for index in chosen:
        before = sum(field.size for field in fields[:index])
        offset, stride = (before * points, fields[index].size) if by_field else (before, record)
        axes.append(np.ndarray((points,), fields[index].type, data, offset, (stride,)))
    return measured(*axes)


def from_text(lines: Sequence[tuple[int, bytes]], fields: Sequence[Field]) -> Cloud:
    """From numbered lines, one for each point."""
    x, y, z = (sum(field.repeats for field in fields[:index]) for index in coordinates(fields))
    values = sum(field.repeats for field in fields)
    points = []
    for number, line in lines:
        words = line.split()
        if len(words) != values:
            raise BadCloud(f"this point has {len(words)} values, but the header says {values}", number)
        try:
            points.append((float(words[x]), float(words[y]), float(words[z])))
        except ValueError:
            points.append((_number(words[x], number), _number(words[y], number), _number(words[z], number)))
    return measured(*np.array(points).reshape(-1, 3).T)


def numbered_lines(header: Header) -> list[tuple[int, bytes]]:
    lines = enumerate(header.rest().rstrip(b"\x1a\0").splitlines(), header.line + 1)
    return [(number, line) for number, line in lines if line.strip()]


def _number(word: bytes, line: int) -> float:
    if b"nan" in word.lower() or b"#" in word:  # Microsoft's C library writes -nan(ind) or 1.#QNAN
        return np.nan
    try:
        return float(word)
    except ValueError:
        advice = ". Save it with decimal points" * (b"," in word)
        raise BadCloud(f"{word.decode('latin-1')!r:.30} is not a number{advice}", line) from None
