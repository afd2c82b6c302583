"""Reads and checks everything that a run needs, without touching a device."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from labtree.language import specs
from labtree.language.catalogue import Catalogue, LeafSource
from labtree.language.checker import Checker
from labtree.language.codes import check_codes
from labtree.language.collector import uncollected
from labtree.language.conversion import Mismatch, to_duration
from labtree.language.declarations import Declarations
from labtree.language.expansion import expand
from labtree.language.faults import read_faults
from labtree.language.importing import Importer, importer
from labtree.language.overrides import Override, Settings, read_overrides
from labtree.language.parser import Parser
from labtree.language.problems import Position, Problems, TreeError
from labtree.language.rig import CLOCKS, Rig, read_rig
from labtree.language.shipped import locate
from labtree.language.structure import require_finite
from labtree.language.treefile import TreeFile, read_tree_file
from labtree.language.values import constant
from labtree.language.workflow import Workflow

File = str | os.PathLike[str]

DEFAULT_POLL = 0.02
DEFAULT_GRACE = 5.0


def load_workflow(
    tree: File,
    rig: File | None = None,
    leaves: Iterable[Any] = (),
    settings: Settings | None = None,
    clock: str | None = None,
    max_time: float | str | None = None,
    fail: Iterable[str] = (),
    to_run: bool = True,
) -> Workflow:
    """Raises `TreeError` with every problem. Without `to_run`, the rig and parameters may be missing."""
    problems = Problems()
    with _reporting(problems, os.fspath(tree)), importer() as imports, uncollected():
        file = locate(os.fspath(tree), "tree")
        source = read_tree_file(file, problems)
        catalogue = Catalogue([*source.leaves, *_leaf_sources(leaves)], imports, problems)
        parser = Parser(source, catalogue, problems)
        overrides = read_overrides(settings, problems)
        declared = Declarations(source, parser, overrides, to_run)
        loader = _Loader(source, parser, overrides, to_run)
        chosen_rig = loader.rig(rig, catalogue, imports)
        declared.report_strange_settings(chosen_rig)
        subtrees = parser.subtrees()
        root = loader.root(max_time)
        parser.report_idle_amendments()
        poll, grace = declared.duration("poll", DEFAULT_POLL), declared.duration("grace", DEFAULT_GRACE)
        is_virtual = loader.is_virtual(chosen_rig, clock)
        require_finite(root, subtrees)
        checker = Checker(subtrees, declared, catalogue.leaves, chosen_rig, problems)
        checker.check(root)
        unhandled = check_codes(root, subtrees, catalogue.leaves.values(), checker.call_codes, problems)
        nodes = expand(root, subtrees, checker.call_codes)
        outline = tuple(node.entry for node in nodes)
        faults = read_faults(
            fail if catalogue.is_complete else (), outline, catalogue.leaves, chosen_rig, problems
        )
    return Workflow(
        name=source.name or Path(file).stem,
        description=source.description,
        files=tuple(source.files),
        root_locals=tuple(specs.assigned_in(root)),
        nodes=nodes,
        outline=outline,
        subtrees=subtrees,
        params=declared.params,
        vars=declared.vars,
        leaves=catalogue.leaves,
        rig=chosen_rig,
        is_virtual=is_virtual,
        poll=poll,
        grace=grace,
        faults=faults,
        unhandled=unhandled,
        warnings=problems.in_order(),
    )


def load_catalogue(tree: File | None, leaves: Iterable[Any] = ()) -> Catalogue:
    """The leaves that `tree` loads and those in `leaves`, even if the tree has mistakes."""
    problems = Problems()
    with _reporting(problems, os.fspath(tree or "")), importer() as imports:
        listed = read_tree_file(locate(os.fspath(tree), "tree"), Problems()).leaves if tree else []
        return Catalogue([*listed, *_leaf_sources(leaves)], imports, problems)


@contextmanager
def _reporting(problems: Problems, tree: str) -> Iterator[None]:
    """Ends with all errors at once, also after one that stopped the reading."""
    try:
        yield
    except TreeError as error:
        problems.add(error.problems)
    except RecursionError:
        problems.error(Position(tree), "the tree and its values are nested too deeply.")
    problems.raise_errors()


def _leaf_sources(leaves: Any) -> list[LeafSource]:
    given = leaves if isinstance(leaves, Iterable) and not isinstance(leaves, str) else [leaves]
    names = [os.fspath(each) if isinstance(each, os.PathLike) else each for each in given]
    return [LeafSource(name, "", Position("--leaves")) for name in names]


class _Loader:
    """The root, the rig and the clock, as the file and the caller together decide them."""

    def __init__(self, source: TreeFile, parser: Parser, overrides: list[Override], to_run: bool) -> None:
        self._source = source
        self._parser = parser
        self._problems = parser.problems
        self._overrides = overrides
        self._to_run = to_run

    def root(self, max_time: float | str | None) -> specs.Spec:
        raw = self._source.single("tree")
        if raw is None:
            at = Position(self._source.files[-1], 1, 1)
            self._problems.error(at, "the file has no `tree`. Add one, or extend a file that has one.")
            return specs.Invalid(at)
        root = self._parser.node(raw)
        if max_time is None:
            return root
        try:
            seconds = to_duration(max_time)
        except Mismatch as mismatch:
            self._problems.error(Position("--max-time"), mismatch.about("it"))
            return root
        return specs.Timeout(
            root.at, root, constant(seconds, root.at, f"{seconds:g}s (--max-time)"), is_max_time=True
        )

    def rig(self, given: File | None, catalogue: Catalogue, imports: Importer) -> Rig:
        options = [override for override in self._overrides if override.device]
        default = self._source.single("rig")
        try:
            if given is not None:
                file = locate(os.fspath(given), "rig")
            elif default is not None and self._to_run and (name := self._parser.text(default, "rig")):
                file = locate(name, "rig", os.path.dirname(default.at.file), default.at)
            else:
                for option in options if self._to_run else ():
                    self._problems.error(option.at, "this sets a device's option, but there is no rig.")
                return Rig(is_complete=self._to_run and default is None)
            return read_rig(file, options, catalogue, imports, self._problems)
        except TreeError as error:
            self._problems.add(error.problems)
            return Rig(is_complete=False)

    def is_virtual(self, rig: Rig, asked: str | None) -> bool:
        at = rig.clock.at if asked is None and rig.clock else Position("--clock")
        clock = asked or (rig.clock.text if rig.clock else None)
        if clock is None:
            return bool(rig.devices) and not rig.real_devices
        if clock not in CLOCKS:
            self._problems.error(at, f"the clock is wall or virtual, not '{clock}'.")
        elif clock == "virtual" and rig.real_devices:
            real = rig.real_devices[0]
            self._problems.error(
                at, f"the virtual clock needs a rig of simulated devices, but '{real}' is real."
            )
        return clock == "virtual"
