"""Reads a text file, however an editor saved it."""

from __future__ import annotations

import codecs
import os
from pathlib import Path

from labtree.language import limits
from labtree.language.problems import Position, refuse

# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


def read_text(file: str) -> str:
    """The file's text with plain line feeds. A legacy code page is refused: guessing could change a name."""
    try:
        with Path(file).open("rb") as stream:
            data = stream.read(limits.FILE_BYTES + 1)
    except OSError as error:
        refuse(Position(file), f"cannot be read: {error.strerror}.")
    if len(data) > limits.FILE_BYTES:
        refuse(Position(file), f"is larger than the limit of {limits.FILE_BYTES // 2**20} MiB.")
    encoding, data = _encoding(data)
    try:
        return _with_line_feeds(data.decode(encoding))
    except UnicodeDecodeError as error:
        before = _with_line_feeds(data[: error.start].decode(encoding))
        at = position_of(file, before, len(before))
        if encoding != "utf-8":
            refuse(at, f"this {encoding.upper()} text is damaged or cut short. Save the file as UTF-8.")
        guess = data[error.start : error.start + 1].decode("cp1252", "replace")
        refuse(
            at,
            f"byte 0x{data[error.start]:02X} is not UTF-8. The file seems to be in a legacy encoding such as "
            f"Windows-1252 (ANSI), where it would be '{guess}'. Save the file as UTF-8.",
        )


def files_beside(name: str, file: str, endings: tuple[str, ...]) -> list[str]:
    """The neighbours of a missing `file`, spelt as `name` spells that one."""
    try:
        found = sorted(os.listdir(os.path.dirname(file) or "."))
    except (OSError, ValueError):
        return []
    return [os.path.join(os.path.dirname(name), each) for each in found if each.endswith(endings)]


def position_of(file: str, text: str, offset: int) -> Position:
    return Position(file, text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset))


def _encoding(data: bytes) -> tuple[str, bytes]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding, data[len(mark) :]
    # Without a mark, UTF-16 shows in the zero byte of its first character, which is ASCII.
    if len(data) >= 2 and (data[0] == 0) != (data[1] == 0):
        return ("utf-16-be" if data[0] == 0 else "utf-16-le"), data
    return "utf-8", data


def _with_line_feeds(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")
