"""Reading and saving the files that users keep beside their trees: settings, goals, calibrations."""

from __future__ import annotations

import codecs
import os
import shutil
from contextlib import suppress
from pathlib import Path

# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


class BadFile(ValueError):
    """Prints as `file:line: cause`. Lines and columns count from 1, and 0 is unknown."""

    def __init__(self, file: str | Path, cause: str, line: int = 0, column: int = 0) -> None:
        super().__init__(file, cause, line, column)
        self.file, self.cause, self.line, self.column = str(file), cause, line, column

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: {self.cause}" if self.line else f"{self.file}: {self.cause}"


def read_text(file: str | Path, *, most_bytes: int = 2**24, legacy: bool = False) -> str:
    """The file's text with plain line feeds, however an editor saved it. Raises `BadFile`.

    Text that is not Unicode is refused, since a guess could change a name. Where only ASCII carries meaning,
    `legacy` reads it as Windows-1252.
    """
    try:
        with Path(file).open("rb") as stream:
            data = stream.read(most_bytes + 1)
    except OSError as error:
        raise BadFile(file, f"cannot be read: {error.strerror}.") from None
    except ValueError:
        raise BadFile(file, "cannot be read: this is no file name.") from None
    if len(data) > most_bytes:
        raise BadFile(file, f"is larger than the limit of {most_bytes / 2**20:g} MiB.")
    encoding, data = _encoding(data)
    try:
        return _with_line_feeds(data.decode(encoding))
    except UnicodeDecodeError as error:
        if legacy and encoding == "utf-8":
            return _with_line_feeds(data.decode("cp1252", "replace"))
        raise _undecodable(file, data, encoding, error.start) from None


def save(file: Path, content: str | bytes) -> None:
    """Replaces `file` whole or not at all, also if the disk fills or the power fails. Raises `BadFile`.

    A link stays a link, and the file keeps its permissions. Text is saved as UTF-8, its line ends as given.
    """
    data = content.encode() if isinstance(content, str) else content
    try:
        if file.exists() and not file.is_file():  # such as /dev/stdout, which must not be replaced
            file.write_bytes(data)
        else:
            _replace(Path(os.path.realpath(file)), data)
    except OSError as error:
        raise BadFile(file, f"cannot be written: {error.strerror}.") from None


def _replace(file: Path, data: bytes) -> None:
    draft = file.with_name(f".{file.name}.{os.getpid()}")
    try:
        with draft.open("wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(OSError):
            shutil.copymode(file, draft)
        draft.replace(file)
    finally:
        with suppress(OSError):
            draft.unlink()


def _encoding(data: bytes) -> tuple[str, bytes]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding, data[len(mark) :]
    # Without a mark, UTF-16 shows in the zero byte of its first character, which is ASCII.
    if len(data) >= 2 and (data[0] == 0) != (data[1] == 0):
        return ("utf-16-be" if data[0] == 0 else "utf-16-le"), data
    return "utf-8", data


def _undecodable(file: str | Path, data: bytes, encoding: str, offset: int) -> BadFile:
    before = _with_line_feeds(data[:offset].decode(encoding))
    if encoding == "utf-8":
        guess = data[offset : offset + 1].decode("cp1252", "replace")
        cause = (
            f"byte 0x{data[offset]:02X} is not UTF-8. The file seems to be in a legacy encoding such as "
            f"Windows-1252 (ANSI), where it would be '{guess}'."
        )
    else:
        cause = f"this {encoding.upper()} text is damaged or cut short."
    line, column = before.count("\n") + 1, len(before) - before.rfind("\n")
    return BadFile(file, f"{cause} Save the file as UTF-8.", line, column)


def _with_line_feeds(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")
