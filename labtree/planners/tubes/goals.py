"""Goal patterns as people type them or save them from a spreadsheet."""

from __future__ import annotations

import csv
import os
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from labtree.files import BadFile, read_text
from labtree.planners.tubes.geometry import RACK
from labtree.planners.tubes.moves import BadPattern, Grid, checked, counted, shape_of

Shape = tuple[int, int]

MOST_BYTES = 2**20
_FILE_NAME = re.compile(r".*\.[A-Za-z]{2,5}", re.DOTALL)
_NUMBER = re.compile(r"'?[-+]?[0-9][-+0-9.,eE]*")
_TYPE = re.compile(r"'?([0-9]{1,6})(?:[.,]0*)?(?:[eE]\+?0+)?")
_COMMENT = re.compile(r'\s*"?#(?!N/?[AV]|[A-Z/0]+[!?])|sep=.$')  # #N/A and #REF! are a sheet's errors
_UNCLEAR = "write 0 in the empty cells, or it is unclear which holes are meant"


class _Line(NamedTuple):
    number: int
    cells: list[str]


class _Misread(Exception):
    def __init__(self, cause: str, line: int = 0) -> None:
        self.cause, self.line = cause, line


def read_goal(goal: Any, *, shape: Shape = (RACK.rows, RACK.columns), folder: Path | None = None) -> Grid:
    """A pattern from rows of digits, a list of rows, or a CSV file, whose path starts from `folder`.

    A single row stands for every row. Raises `BadPattern`.
    """
    if isinstance(goal, os.PathLike) or (isinstance(goal, str) and _is_file_name(goal, folder)):
        path = Path(folder or "", os.path.expanduser(goal.strip() if isinstance(goal, str) else goal))
        try:
            return _from_table(_table(path), shape)
        except BadFile as error:
            raise BadPattern(str(error)) from None
        except _Misread as error:
            raise BadPattern(str(BadFile(path, f"{error.cause}.", error.line))) from None
    try:
        return _repeated(_typed(goal, shape[1]), shape)
    except _Misread as error:
        raise BadPattern(f"the goal {goal!r:.80}: {error.cause}") from None


def _is_file_name(text: str, folder: Path | None) -> bool:
    if not any(character.isalpha() for character in text):
        return False
    try:
        return bool(_FILE_NAME.fullmatch(text.strip())) or Path(folder or "", text).exists()
    except (OSError, ValueError):
        return False


def _typed(goal: Any, columns: int) -> Grid:
    if hasattr(goal, "tolist"):
        goal = goal.tolist()
    if isinstance(goal, (str, int)):
        words = re.findall(r"[^\s/,;|\[\]'\"]+", unicodedata.normalize("NFKC", str(goal)))
    elif not isinstance(goal, Sequence) or isinstance(goal, bytes):
        raise _Misread("give rows of digits such as 1112223330, or the name of a CSV file")
    elif all(isinstance(row, (str, int)) for row in goal):
        words = ["".join(re.split(r"[\s,;]", str(row))) for row in goal]
    else:
        return checked(goal, "the goal")
    if words and len(words) % columns == 0 and all(len(word) == 1 for word in words):
        words = ["".join(words[start : start + columns]) for start in range(0, len(words), columns)]
    return [_digits(word, columns, f"row {number}") for number, word in enumerate(words, 1)]


def _digits(word: str, columns: int, name: str, line: int = 0) -> list[int]:
    if re.fullmatch(r"[0-9][.,][0-9]+[eE]\+[0-9]+", word):
        raise _Misread(f"{name} was rounded to {word}. Keep its digits by making it text", line)
    if wrong := re.search(r"[^0-9]", word):
        raise _Misread(f"{name} has {wrong[0]!r}, but a hole is 0 or the digit of a tube type", line)
    if len(word) != columns:
        advice = ". If it began with 0, keep that by making it text, in quotes" * (len(word) < columns)
        raise _Misread(f"{name} has {counted(len(word), 'digit')} for {columns} holes{advice}", line)
    return [int(digit) for digit in word]


def _repeated(rows: Grid, shape: Shape) -> Grid:
    if len(rows) not in (1, shape[0]):
        raise _Misread(f"it has {counted(len(rows), 'row')}. Give {shape[0]}, or one that stands for all")
    if len(rows[0]) != shape[1]:
        raise _Misread(f"it is {shape_of(rows)}, but the rack is {shape[0]}×{shape[1]}")
    return [list(rows[number % len(rows)]) for number in range(shape[0])]


def _table(path: Path) -> list[_Line]:
    if path.suffix.lower() in (".xlsx", ".xls", ".ods", ".numbers"):
        raise _Misread("this is a workbook. Save the sheet as CSV")
    text = read_text(path, most_bytes=MOST_BYTES, legacy=True)
    lines = unicodedata.normalize("NFKC", text).removesuffix("\x1a").split("\n")
    lines = ["" if _COMMENT.match(line) else line for line in lines]
    data = "\n".join(line for line in lines if not re.search(r"[^\W\d]{2}", line))  # titles have no say
    # Beside another separator, a comma is a decimal comma.
    separator = next((mark for mark in "\t;|," if mark in data), " ")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        return [_Line(reader.line_num, [cell.strip() for cell in cells]) for cells in reader if cells]
    except csv.Error as error:
        raise _Misread(f"this is not CSV: {error}", reader.line_num) from None


def _from_table(lines: list[_Line], shape: Shape) -> Grid:
    """An empty cell counts as 0 only where the pattern's position is beyond doubt."""
    rows, columns = shape
    filled = [line for line in lines if any(line.cells)]
    if all(not any(line.cells[1:]) for line in filled) and any(len(line.cells[0]) > 1 for line in filled):
        words = [(line.number, line.cells[0].lstrip("'")) for line in _without_titles(filled)]
        return _repeated([_digits(word, columns, "this row", number) for number, word in words], shape)
    lines = _without_labels(_without_titles(lines), shape)
    if len(lines) != rows:
        lines = [line for line in lines if any(line.cells)]
        if len(lines) == 1 and sum(map(bool, lines[0].cells)) < columns:
            raise _Misread(_UNCLEAR, lines[0].number)
    first = _first_column(lines, columns)
    return _repeated([_row(line, first, columns) for line in lines], shape)


def _first_column(lines: list[_Line], columns: int) -> int:
    """Where the pattern starts in a table that may have empty columns around it."""
    used = [index for line in lines for index, cell in enumerate(line.cells) if cell]
    if not used:
        return 0
    width = min(len(line.cells) for line in lines)
    starts = range(max(0, max(used) + 1 - columns), min(*used, width - columns) + 1)
    if len(starts) > 1:
        raise _Misread(_UNCLEAR, lines[0].number)
    return starts[0] if starts else min(used) * (max(used) - min(used) + 1 == columns)


def _without_titles(lines: list[_Line]) -> list[_Line]:
    """Drops the lines of words above the first number."""
    start = 0
    for index, line in enumerate(lines):
        if any(_NUMBER.fullmatch(cell) for cell in line.cells):
            break
        if any(line.cells):
            start = index + 1
    return lines[start:]


def _without_labels(lines: list[_Line], shape: Shape) -> list[_Line]:
    """Drops the numbers or letters of the columns and of the rows, as a plate map has them."""
    rows, columns = shape
    filled = [line for line in lines if any(line.cells)]
    if len(filled) > 1 and _counts_up([cell for cell in filled[0].cells if cell][-columns:], columns):
        header = filled[0]
        lines = [_under(header, line) for line in lines[lines.index(header) + 1 :]]
        filled = [line for line in lines if any(line.cells)]
    start = min((index for line in filled for index, cell in enumerate(line.cells) if cell), default=0)
    labels = [line.cells[start] if start < len(line.cells) else "" for line in filled]
    is_wide = any(len(line.cells) > start + columns for line in filled)
    if is_wide and (_counts_up(labels, rows) or all(re.search(r"[^\W\d]", label) for label in labels)):
        return [_Line(line.number, line.cells[start + 1 :]) for line in filled]
    return lines


def _under(header: _Line, line: _Line) -> _Line:
    """Without the empty cells beyond the last column that has a label."""
    end = max(index for index, cell in enumerate(header.cells, 1) if cell)
    is_padded = len(line.cells) == len(header.cells) and not any(line.cells[end:])
    return _Line(line.number, line.cells[:end]) if is_padded else line


def _counts_up(cells: list[str], length: int) -> bool:
    numbers = [int(match[1]) if (match := _TYPE.fullmatch(cell)) else -1 for cell in cells]
    return numbers in (list(range(start, start + length)) for start in (0, 1))


def _row(line: _Line, first: int, columns: int) -> list[int]:
    if len(line.cells) < first + columns or any(line.cells[first + columns :]):
        found = counted(len(line.cells) - first, "cell")
        raise _Misread(f"this row has {found}, but the rack has {columns} columns", line.number)
    row = []
    for number, cell in enumerate(line.cells[first : first + columns], first + 1):
        kind = _TYPE.fullmatch(cell or "0")
        if not kind:
            cause = f"cell {number} is {cell!r:.40}, but a hole is empty, 0 or the number of a tube type"
            raise _Misread(cause, line.number)
        row.append(int(kind[1]))
    return row
