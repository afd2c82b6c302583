"""The puppet's ini file. A change rewrites one value, so people's comments and order stay."""

from __future__ import annotations

import difflib
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from labtree.drivers.puppet.protocol import JOINTS
from labtree.drivers.puppet.settings import SETTINGS, Settings, check_together, checked_value, defaults
from labtree.files import BadFile, read_text, save

_SECTIONS = [f"joint_{joint}" for joint in JOINTS]
_SHARED = "default"  # ConfigParser's [DEFAULT], whose values hold for all sections
_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_MOST_BYTES = 2**20


class _Entry(NamedTuple):
    section: str
    key: str | None  # None for the section's header
    value: str
    line: int


def read(file: Path) -> tuple[Settings, list[str]]:
    """The settings, and in words those that the file lacks and that have their defaults. Raises `BadFile`."""
    given: dict[tuple[str, str], tuple[float, int]] = {}
    for section, key, text, line in _entries(file, _lines(file)):
        if key is None:
            continue
        if (section, key) in given:
            raise BadFile(file, f"[{section}] {key} was already set on line {given[section, key][1]}.", line)
        try:
            given[section, key] = checked_value(key, _number(key, text)), line
        except ValueError as error:
            raise BadFile(file, f"[{section}] {error}.", line) from None
    settings, lacking = defaults(), []
    for section, values in zip(_SECTIONS, settings, strict=True):
        found = {key: at for key in SETTINGS if (at := given.get((section, key), given.get((_SHARED, key))))}
        values.update((key, value) for key, (value, _) in found.items())
        if missing := [key for key in SETTINGS if key not in found]:
            lacking.append(f"[{section}] {', '.join(missing)}" if found else f"[{section}]")
        try:
            check_together(values)
        except ValueError as error:
            _, line = found.get("angle_min") or found["angle_max"]
            raise BadFile(file, f"[{section}] {error}.", line) from None
    return settings, lacking


def create(file: Path, settings: Settings) -> None:
    sections = (
        f"[{section}]\n" + "".join(f"{key} = {_spelt(value)}\n" for key, value in values.items())
        for section, values in zip(_SECTIONS, settings, strict=True)
    )
    with suppress(OSError):  # saving will say why
        file.parent.mkdir(parents=True, exist_ok=True)
    save(file, "\n".join(sections))


def update(file: Path, joint: int, key: str, value: float) -> None:
    """Reads the file anew, so that what was edited by hand meanwhile is not lost. Raises `BadFile`."""
    lines, section, text = _lines(file), _SECTIONS[joint], _spelt(value)
    if _is_read_only(file):  # which would not keep it from being replaced
        raise BadFile(file, "it is read-only.")
    own = [entry for entry in _entries(file, lines) if entry.section == section]
    if old := next((entry for entry in own if entry.key == key), None):
        start = _value_start(lines[old.line - 1])
        before, after = lines[old.line - 1][:start], lines[old.line - 1][start:]
        lines[old.line - 1] = before + after.replace(old.value, text, 1)
    elif own:
        lines.insert(own[-1].line, f"{key} = {text}")
    else:
        lines += f"[{section}]", f"{key} = {text}", ""
    save(file, _line_end(file).join(lines))


def _lines(file: Path) -> list[str]:
    return read_text(file, most_bytes=_MOST_BYTES, legacy=True).split("\n")


def _is_read_only(file: Path) -> bool:
    try:
        return not file.stat().st_mode & 0o222 or not os.access(file, os.W_OK)
    except OSError:
        return False  # saving will say what is wrong


def _line_end(file: Path) -> str:
    try:
        return "\r\n" if b"\r" in file.read_bytes() else "\n"
    except OSError:
        return "\n"


def _entries(file: Path, lines: list[str]) -> Iterator[_Entry]:
    section = None
    for number, line in enumerate(lines, 1):
        text = re.split("[;#]", line, maxsplit=1)[0].strip().strip("\x1a\ufeff\u200b")
        if not text:
            continue
        if text.startswith("[") and text.endswith("]"):
            section = text[1:-1].strip().lower()
            if section not in (*_SECTIONS, _SHARED):
                raise BadFile(file, f"{text!r:.40} is no section. They are [joint_0] to [joint_6].", number)
            yield _Entry(section, None, "", number)
            continue
        if section is None:
            raise BadFile(file, f"{text!r:.40} stands before the first section, such as [joint_0].", number)
        if not (start := _value_start(text)):
            raise BadFile(file, f"[{section}] {text!r:.40} is not of the form `key = value`.", number)
        key = text[: start - 1].strip().lower()
        if key not in SETTINGS:
            near = difflib.get_close_matches(key[:40], SETTINGS, 1)
            advice = f"Did you mean {near[0]}?" if near else f"They are {', '.join(SETTINGS)}."
            raise BadFile(file, f"[{section}] {key!r:.40} is no setting. {advice}", number)
        yield _Entry(section, key, text[start:].strip(), number)


def _value_start(line: str) -> int:
    delimiter = re.search("[=:]", line)
    return delimiter.end() if delimiter else 0


def _number(key: str, text: str) -> float:
    if len(text) > 2 and text[0] == text[-1] and text[0] in "\"'":
        text = text[1:-1].strip()
    plain = text.replace("−", "-")
    if not _NUMBER.fullmatch(plain):
        advice = ": write a decimal point, and no comma" if _NUMBER.fullmatch(plain.replace(",", ".")) else ""
        raise ValueError(f"{key} must be a number, not {text!r:.40}{advice}")
    return float(plain)


def _spelt(value: float) -> str:
    """With a sign and three decimals, as in the original files, unless that would round it."""
    return short if float(short := f"{value:+.3f}") == value else f"{value:+}"
