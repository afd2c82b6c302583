"""Reads YAML 1.2 into raw data."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any

import yaml

from labtree.language import limits
from labtree.language.problems import Position, Problems, hint, refuse
from labtree.language.raw import Items, Raw, Scalar, Table, canonical, is_null
from labtree.language.references import has_open_expression
from labtree.language.textfile import read_text
from labtree.language.yamlerrors import QUOTE_IT, TOO_DEEP, explained, require_ordinary_characters

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_WORDS: dict[str, Any] = {
    spelling: value
    for word, value in {"null": None, "true": True, "false": False}.items()
    for spelling in (word, word.title(), word.upper())
} | {"": None, "~": None}
_DECIMAL = re.compile(r"[-+]?[0-9]{1,1000}")
_OTHER_BASE = re.compile(r"0o[0-7]{1,1000}|0x[0-9a-fA-F]{1,1000}")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)")
_NO_CONTENT = re.compile(r"^[ \t]+(?=#|$)", re.MULTILINE)
_NUMBER_SIGN = re.compile(r" #[0-9$]")
_KEYS_OF_PROSE = ("log", "message", "ask", "question", "name")
_CORE_TAG = "tag:yaml.org,2002:"


def read_yaml(file: str, problems: Problems) -> Raw:
    return parse_yaml(read_text(file), file, problems)


def parse_yaml(text: str, file: str, problems: Problems) -> Raw:
    require_ordinary_characters(text, file)
    if "\t" in text:  # YAML allows tabs on empty lines and before comments, but its parsers do not
        text = _NO_CONTENT.sub(lambda match: " " * len(match[0]), text)
    composer = _Composer(file, problems, text.split("\n"))
    try:
        for event in yaml.parse(text, Loader=_LOADER):
            composer.take(event)
    except yaml.MarkedYAMLError as error:
        refuse(*explained(error, text, file))
    except yaml.YAMLError as error:
        refuse(Position(file), f"this is not valid YAML: {error}")
    if composer.root is None:
        refuse(Position(file, 1, 1), "the file is empty. It must start with `labtree: 1`.")
    return composer.root


def scalar_value(text: str) -> Any:
    """What an unquoted scalar means in YAML 1.2's core schema."""
    if text in _WORDS:
        return _WORDS[text]
    if text[0] in "+-.0123456789":
        if _DECIMAL.fullmatch(text):
            return int(text)
        if _OTHER_BASE.fullmatch(text):
            return int(text, 0)
        if _FLOAT.fullmatch(text):
            return float(text)
        if _NOT_FINITE.fullmatch(text):
            return float(text.replace(".", ""))
    return text


@dataclass(slots=True)
class _Open:
    """A list or mapping whose end has not been read yet."""

    at: Position
    anchor: str | None
    values_before: int
    parts: list[Raw] = field(default_factory=list)
    depth: int = 0


class _Composer:
    """Builds raw data from parser events without recursion, counting what the aliases would expand to."""

    def __init__(self, file: str, problems: Problems, lines: list[str]) -> None:
        self._lines = lines
        self.root: Raw | None = None
        self._file = file
        self._problems = problems
        self._open: list[_Open] = []
        self._anchors: dict[str, tuple[Raw, int, int]] = {}
        self._values = 0

    def take(self, event: Any) -> None:
        kind = type(event)
        at = Position(self._file, event.start_mark.line + 1, event.start_mark.column + 1)
        if kind is yaml.ScalarEvent:
            self._values += 1
            self._require_room(at, 0)
            self._add(self._scalar(event, at), event.anchor, 1, 0)
        elif kind is yaml.MappingStartEvent or kind is yaml.SequenceStartEvent:
            if event.tag not in (None, _CORE_TAG + "map", _CORE_TAG + "seq"):
                refuse(at, f"the YAML tag '{event.tag}' is not supported.")
            self._require_room(at, 1)
            self._open.append(_Open(at, event.anchor, self._values))
            self._values += 1
        elif kind is yaml.MappingEndEvent or kind is yaml.SequenceEndEvent:
            ended = self._open.pop()
            raw: Raw = Items(ended.at, ended.parts) if kind is yaml.SequenceEndEvent else self._table(ended)
            self._add(raw, ended.anchor, self._values - ended.values_before, ended.depth + 1)
        elif kind is yaml.AliasEvent:
            if event.anchor not in self._anchors:
                advice = hint(event.anchor, self._anchors) or " Text that starts with * needs quotes."
                refuse(at, f"*{event.anchor} refers to no anchor that is complete before it.{advice}")
            raw, values, depth = self._anchors[event.anchor]
            self._values += values
            self._require_room(at, depth)
            self._add(raw, None, values, depth)

    def _require_room(self, at: Position, depth: int) -> None:
        if len(self._open) + depth > limits.YAML_DEPTH:
            refuse(at, TOO_DEEP)
        if self._values > limits.YAML_VALUES:
            refuse(
                at, f"with its anchors expanded, the file is over the limit of {limits.YAML_VALUES:,} values."
            )

    def _scalar(self, event: Any, at: Position) -> Scalar:
        text: str = event.value
        if event.tag is None:
            if event.style:
                return Scalar(at, text, text, is_quoted=True)
            if "$(" in text and has_open_expression(text):
                refuse(at, QUOTE_IT)
            if self._is_cut_at_a_number(event):
                self._problems.warn(
                    at, f"# starts a comment, so this text is only '{text}'. Put it in quotes."
                )
            return Scalar(at, scalar_value(text), text)
        if event.tag != _CORE_TAG + "str":
            refuse(at, f"the YAML tag '{event.tag}' is not supported. Text that starts with ! needs quotes.")
        return Scalar(at, text, text, is_quoted=True)

    def _is_cut_at_a_number(self, event: Any) -> bool:
        """As in `log: tube #3`."""
        key = self._open[-1].parts[-1] if self._open and len(self._open[-1].parts) % 2 else None
        if not (isinstance(key, Scalar) and key.text in _KEYS_OF_PROSE and event.value):
            return False
        return _NUMBER_SIGN.match(self._lines[event.end_mark.line], event.end_mark.column) is not None

    def _add(self, raw: Raw, anchor: str | None, values: int, depth: int) -> None:
        if anchor is not None:
            self._anchors[anchor] = raw, values, depth
        if self._open:
            parent = self._open[-1]
            parent.parts.append(raw)
            parent.depth = max(parent.depth, depth)
        elif not is_null(raw):
            if self.root is not None:
                refuse(raw.at, "a second YAML document starts here. Remove the --- above it.")
            self.root = raw

    def _table(self, ended: _Open) -> Table:
        own: dict[object, tuple[Scalar, Raw]] = {}
        merged: dict[object, tuple[Scalar, Raw]] = {}
        for key, value in zip(ended.parts[::2], ended.parts[1::2], strict=True):
            if not isinstance(key, Scalar):
                refuse(key.at, "a key must be a name, not a list or mapping. Are quotes missing?")
            entry = key, value
            if (first := own.setdefault(_identity(key), entry)) is not entry:
                self._problems.error(
                    key.at, f"'{key.text}' is given twice, first on line {first[0].at.line}."
                )
        if merge := own.pop("<<", None):
            for source in merge[1].items if isinstance(merge[1], Items) else [merge[1]]:
                if not isinstance(source, Table):
                    refuse(merge[0].at, "<< merges a mapping or a list of mappings.")
                for key, value in source.entries:
                    merged.setdefault(_identity(key), (key, value))
        return Table(ended.at, list((merged | own).values()))


def _identity(key: Scalar) -> object:
    return canonical(key.value) if isinstance(key.value, str) else key.value
