"""Finds trees and rigs by file or by name, and device classes by their short name."""

from __future__ import annotations

import importlib.util
import os
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NoReturn

from labtree.language.problems import Position, hint, refuse
from labtree.language.textfile import files_beside

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

Shelf = Literal["tree", "rig"]

_PACKAGE = Path(__file__).parent.parent
_OWN_FOLDERS = {"tree": _PACKAGE / "trees", "rig": _PACKAGE / "config"}


def shipped(shelf: Shelf) -> dict[str, Path]:
    """labtree's own, then those of packages with a `labtree.trees` or `labtree.rigs` entry point."""
    folders = [_OWN_FOLDERS[shelf]]
    for entry_point in _entry_points(f"labtree.{shelf}s"):
        try:
            package = importlib.util.find_spec(entry_point.module)
        except Exception:  # one broken package must not hide the others
            continue
        folders += map(Path, (package and package.submodule_search_locations) or ())
    found: dict[str, Path] = {}
    for folder in folders:
        for file in sorted(folder.glob("*.yaml"), key=lambda file: file.stem):
            found.setdefault(file.stem, file)
    return found


def shipped_devices() -> dict[str, str]:
    """Short name → `module:Class`, from the `labtree.devices` entry points."""
    return {entry_point.name: entry_point.value for entry_point in _entry_points("labtree.devices")}


def locate(name: str, shelf: Shelf, folder: str = "", at: Position | None = None) -> str:
    """The file that `name` means to a file in `folder`. `at` is the line that asks for it."""
    file = os.path.normpath(os.path.join(folder, name))
    if shelf == "tree" and name.endswith(".py"):
        refuse(at or Position(name), "this is Python, not a tree. A tree lists it under `leaves`.")
    if os.path.exists(file) and not os.path.isdir(file):
        return file
    own = _OWN_FOLDERS[shelf] / f"{name}.yaml"
    if os.path.basename(name) == name and os.path.isfile(own):  # spares the slow search of entry points
        return str(own)
    names = shipped(shelf)
    if name not in names:
        _refuse_missing(name, file, shelf, list(names), at)
    return str(names[name])


def _refuse_missing(name: str, file: str, shelf: Shelf, names: list[str], at: Position | None) -> NoReturn:
    if os.path.isdir(file):
        refuse(at or Position(file), f"{file} is a folder. Name a {shelf} file in it.")
    beside = files_beside(name, file, (".yaml", ".yml", ".txt"))
    with_ending = [each for each in beside if each.startswith(f"{name}.")]
    advice = f" Did you mean '{with_ending[0]}'?" if with_ending else hint(name, [*beside, *names])
    advice = advice or " Check the path; `labtree list` shows the shipped ones."
    refuse(at or Position(name), f"there is no such file, and no shipped {shelf} '{name}'.{advice}")


def _entry_points(group: str) -> list[EntryPoint]:
    from importlib.metadata import entry_points

    return sorted(entry_points(group=group), key=lambda entry_point: entry_point.name)
