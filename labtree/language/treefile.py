"""The top-level keys of a tree file, and how `extends` joins several files into one."""

from __future__ import annotations

import os
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from labtree.language import limits
from labtree.language.catalogue import LeafSource
from labtree.language.keywords import FORMAT_VERSION, MODIFIERS
from labtree.language.problems import Position, Problems, refuse
from labtree.language.raw import (
    Items,
    Raw,
    Reader,
    Scalar,
    Table,
    canonical,
    described,
    is_null,
    one_or_many,
    plain,
)
from labtree.language.shipped import locate
from labtree.language.yamlfile import read_yaml

_SINGLE_KEYS = ("tree", "rig", "poll", "grace")
_NAMED_KEYS = ("params", "vars", "subtrees")
TREE_KEYS = ("labtree", "name", "description", "leaves", "extends", "amend", *_SINGLE_KEYS, *_NAMED_KEYS)


class Definition(NamedTuple):
    key: Scalar
    raw: Raw


@dataclass(frozen=True, eq=False)
class Amendment:
    target: Scalar
    modifiers: dict[str, Definition]
    applies_to: frozenset[str]
    """The files that the amending file inherits."""


@dataclass
class TreeFile:
    """A file together with all that it inherits."""

    files: list[str] = field(default_factory=list)
    name: str = ""
    description: str = ""
    leaves: list[LeafSource] = field(default_factory=list)
    amendments: list[Amendment] = field(default_factory=list)
    """Those of a base come before those of a file that extends it."""
    definitions: dict[tuple[str, str], Definition] = field(default_factory=dict)
    """By section and name: ('vars', 'picked'), or ('', 'tree') for a key that holds one value."""

    def single(self, key: str) -> Raw | None:
        definition = self.definitions.get(("", key))
        return definition.raw if definition else None

    def section(self, key: str) -> dict[str, Definition]:
        return {
            name: definition for (section, name), definition in self.definitions.items() if section == key
        }


def read_top_level(file: str, what: str, keys: Collection[str], problems: Problems) -> dict[str, Definition]:
    """The keys of a tree or rig file, once its format version is known to be ours."""
    raw = read_yaml(file, problems)
    if not isinstance(raw, Table):
        refuse(
            raw.at, f"a {what} file is a mapping that starts with `labtree: 1`, but this is {described(raw)}."
        )
    found = {key.text: Definition(key, value) for key, value in raw.entries}
    version = plain(found["labtree"].raw) if "labtree" in found else None
    if "labtree" not in found:
        problems.error(
            raw.at, f"the format version is missing. Start the file with `labtree: {FORMAT_VERSION}`."
        )
    elif isinstance(version, (int, float)) and version > FORMAT_VERSION:
        message = (
            f"this file has format version {version}, newer than the {FORMAT_VERSION} that labtree reads"
        )
        refuse(found["labtree"].raw.at, f"{message}. Upgrade labtree.")
    elif isinstance(version, bool) or version != FORMAT_VERSION:
        message = f"the format version must be {FORMAT_VERSION}, but it is {described(found['labtree'].raw)}."
        advice = " Leave out the quotes." if version == str(FORMAT_VERSION) else ""
        problems.error(found["labtree"].raw.at, message + advice)
    if what == "tree" and "devices" in found and "tree" not in found:
        refuse(found["devices"].key.at, "this is a rig file, not a tree. Give it to --rig.")
    if what == "rig" and "tree" in found and "devices" not in found:
        refuse(found["tree"].key.at, "this is a tree file, not a rig.")
    if what == "rig" and "leaves" in found:
        message = "a rig loads no leaves. List the file in the tree, or write `driver: FILE.py:Class`."
        refuse(found["leaves"].key.at, message)
    known = Reader(problems).fields(raw, f"a {what} file", keys)
    return {key: found[key] for key in known}


def read_tree_file(file: str, problems: Problems) -> TreeFile:
    return _Inheritance(problems).read(file, Position(file))


class _Inheritance:
    def __init__(self, problems: Problems) -> None:
        self._problems = problems
        self._reader = Reader(problems)
        self._done: dict[str, TreeFile] = {}
        self._chain: dict[str, str] = {}

    def read(self, file: str, asked_at: Position) -> TreeFile:
        identity = os.path.realpath(file)
        if identity in self._chain:
            refuse(asked_at, f"extends goes in a circle: {' → '.join([*self._chain.values(), file])}.")
        if len(self._chain) > limits.EXTENDS_DEPTH:
            refuse(asked_at, f"extends goes deeper than the limit of {limits.EXTENDS_DEPTH} files.")
        if identity not in self._done:
            self._chain[identity] = file
            self._done[identity] = self._join(file, read_top_level(file, "tree", TREE_KEYS, self._problems))
            del self._chain[identity]
        return self._done[identity]

    def _join(self, file: str, keys: dict[str, Definition]) -> TreeFile:
        folder = os.path.dirname(file)
        own = self._own_definitions(keys)
        joined = TreeFile()
        for raw in one_or_many(keys["extends"].raw) if "extends" in keys else ():
            if name := self._reader.text(raw, "extends"):
                self._inherit(joined, self.read(locate(name, "tree", folder, raw.at), raw.at), own, raw.at)
        joined.definitions.update(own)
        for name in joined.section("params").keys() & joined.section("vars").keys():
            place = ("params", name) if ("vars", name) not in own else ("vars", name)
            self._problems.error(joined.definitions[place].key.at, f"'{name}' is both in params and in vars.")
        if "amend" in keys:
            joined.amendments += self._amendments(keys["amend"], frozenset(joined.files))
        for raw in one_or_many(keys["leaves"].raw) if "leaves" in keys else ():
            if name := self._reader.text(raw, "an entry of leaves"):
                joined.leaves.append(LeafSource(name, folder, raw.at))
        if "name" in keys and not is_null(keys["name"].raw):
            joined.name = self._reader.text(keys["name"].raw, "name")
        if "description" in keys and not is_null(keys["description"].raw):
            joined.description = self._reader.text(keys["description"].raw, "description").strip()
        joined.files.append(file)
        return joined

    def _own_definitions(self, keys: dict[str, Definition]) -> dict[tuple[str, str], Definition]:
        own = {("", key): keys[key] for key in _SINGLE_KEYS if key in keys}
        for section in _NAMED_KEYS:
            for key, raw in self._reader.entries(keys[section].raw if section in keys else None, section):
                own[section, canonical(key.text)] = Definition(key, raw)
        return own

    def _inherit(
        self, joined: TreeFile, base: TreeFile, own: Collection[tuple[str, str]], at: Position
    ) -> None:
        for place, definition in base.definitions.items():
            first = joined.definitions.setdefault(place, definition)
            if place not in own and first is not definition and not _same(first.raw, definition.raw):
                self._conflict(
                    at, f"define '{place[1]}'", first, definition, "Define it in this file to settle it"
                )
        for amendment in base.amendments:
            if amendment not in joined.amendments:
                self._require_no_rival(joined.amendments, amendment, at)
                joined.amendments.append(amendment)
        joined.files += [file for file in base.files if file not in joined.files]
        joined.leaves += [source for source in base.leaves if source not in joined.leaves]
        joined.name = joined.name or base.name
        joined.description = joined.description or base.description

    def _require_no_rival(self, earlier: list[Amendment], amendment: Amendment, at: Position) -> None:
        """`timeout` and `retry` replace each other, so the order of two bases would silently decide."""
        for other in earlier:
            is_unrelated = other.target.at.file not in amendment.applies_to
            if (
                is_unrelated
                and other.target.text == amendment.target.text
                and other.applies_to & amendment.applies_to
            ):
                for key in ("timeout", "retry"):
                    first, second = other.modifiers.get(key), amendment.modifiers.get(key)
                    if first and second and not _same(first.raw, second.raw):
                        what = f"amend the {key} of '{other.target.text}'"
                        self._conflict(at, what, first, second, "Let one extend the other")

    def _conflict(self, at: Position, what: str, first: Definition, second: Definition, advice: str) -> None:
        self._problems.error(
            at, f"two bases {what} differently: {first.key.at} and {second.key.at}. {advice}."
        )

    def _amendments(self, amend: Definition, inherited: frozenset[str]) -> list[Amendment]:
        if not inherited:
            self._problems.error(amend.key.at, "amend changes inherited files, but this file extends none.")
            return []
        amendments = []
        for target, raw in self._reader.entries(amend.raw, "amend"):
            known = self._reader.fields(raw, f"the amendment of '{target.text}'", MODIFIERS)
            entries = raw.entries if isinstance(raw, Table) else []
            modifiers = {key.text: Definition(key, value) for key, value in entries if key.text in known}
            amendments.append(Amendment(target, modifiers, inherited))
        return amendments


def _same(first: Raw, second: Raw) -> bool:
    if isinstance(first, Scalar) and isinstance(second, Scalar):
        if isinstance(first.value, bool) != isinstance(second.value, bool):  # to Python, true is 1
            return False
        return first.value == second.value or repr(first.value) == repr(second.value)  # .nan
    if isinstance(first, Items) and isinstance(second, Items):
        return len(first.items) == len(second.items) and all(map(_same, first.items, second.items))
    if isinstance(first, Table) and isinstance(second, Table):
        ours, theirs = ({key.text: raw for key, raw in table.entries} for table in (first, second))
        return ours.keys() == theirs.keys() and all(_same(raw, theirs[key]) for key, raw in ours.items())
    return False
