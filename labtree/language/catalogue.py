"""The leaves and device classes that a tree can use."""

from __future__ import annotations

import inspect
import os
from collections.abc import Iterable
from types import ModuleType
from typing import Any, NamedTuple

from labtree.device import Device
from labtree.language.importing import Importer, is_file_name
from labtree.language.keywords import RESERVED
from labtree.language.problems import Position, Problems, TreeError
from labtree.language.signatures import LeafKind, LeafType, is_device_class, leaf_type


class LeafSource(NamedTuple):
    """A file or module name as `at` gives it, or, from Python, a module, leaf or device class."""

    source: Any
    folder: str
    at: Position


class Catalogue:
    def __init__(self, sources: Iterable[LeafSource], importer: Importer, problems: Problems) -> None:
        self.leaves: dict[str, LeafType] = {}
        self.devices: dict[str, type[Device]] = {}
        self.undecorated: set[str] = set()
        """Plain functions, for telling the user about a forgotten `@action`."""
        self.is_complete = True
        """False once an import has failed: an unknown name then proves nothing."""
        self._problems = problems
        sources = list(sources)
        importer.expect(
            os.path.join(folder, name)
            for name, folder, _ in sources
            if isinstance(name, str) and is_file_name(name)
        )
        for source, folder, at in sources:
            try:
                self._add(importer.load(source, folder, at) if isinstance(source, str) else source, at)
            except TreeError as error:
                problems.add(error.problems)
                self.is_complete = False

    def _add(self, source: Any, at: Position) -> None:
        if isinstance(source, ModuleType):
            for name, thing in list(vars(source).items()):
                if not name.startswith("_"):
                    self._add_named(name, thing, at)
        elif not self._add_named(getattr(source, "__name__", ""), source, at):
            self._problems.error(at, f"{source!r} is no file, module, leaf or device class.")

    def _add_named(self, name: str, thing: Any, at: Position) -> bool:
        if is_device_class(thing):
            if thing is not Device:
                self._require_same(name, self.devices.setdefault(name, thing), thing, at)
        elif leaf := leaf_type(name, thing):
            if name in RESERVED:
                self._problems.error(
                    place_of(thing, at), f"'{name}' is a word of the language: rename the leaf."
                )
            elif leaf.kind is not LeafKind.STOCK and _has_positional_only(thing):
                self._problems.error(
                    place_of(thing, at), f"a tree names {name}'s arguments, so remove its `/`."
                )
            else:
                self._require_same(name, self.leaves.setdefault(name, leaf).function, thing, at)
        else:
            if inspect.isfunction(thing):
                self.undecorated.add(name)
            return False
        return True

    def _require_same(self, name: str, first: Any, second: Any, at: Position) -> None:
        if first is not second:
            message = f"'{name}' is also defined at {place_of(first, at)}. Rename one of them."
            self._problems.error(place_of(second, at), message)


def _has_positional_only(function: Any) -> bool:
    return bool(getattr(getattr(function, "__code__", None), "co_posonlyargcount", 0))


def place_of(thing: Any, otherwise: Position) -> Position:
    try:
        return Position(inspect.getfile(thing), inspect.getsourcelines(thing)[1], 1)
    except (OSError, TypeError):
        return otherwise
