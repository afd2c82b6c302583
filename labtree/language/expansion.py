"""Expands subtrees and lays a tree out as the list of nodes that the engine builds and views draw."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from labtree.language import specs
from labtree.language.labels import detail_of, kind_of
from labtree.language.problems import Position
from labtree.language.signatures import LeafKind
from labtree.language.specs import Spec, Subtree
from labtree.outline import Entry

_WAITING_LEAVES = (LeafKind.ASYNC, LeafKind.BLOCKING, LeafKind.STOCK)
_ENDS_A_PATH = ("action", "condition", "subtree", "check", "fail", "wait", "ask", "set", "log", "succeed")


class Placed(NamedTuple):
    entry: Entry
    spec: Spec
    origin: Position
    """What its failures point to: for a modifier, the node that it modifies."""
    saves: str | None
    """The name that `save` assigns, at the outermost modifier of that call."""


def expand(
    root: Spec, subtrees: Mapping[str, Subtree], call_codes: Mapping[specs.LeafCall, tuple[str, ...] | None]
) -> tuple[Placed, ...]:
    placed: dict[int, Placed] = {}
    sites: Counter[str] = Counter()
    count = 0

    def place(spec: Spec, parent: int | None, role: str, outer_path: str, name: str | None = None) -> int:
        nonlocal count
        index, count, saves = count, count + 1, None
        if isinstance(spec, specs.Marked):
            name, saves, spec = spec.label, spec.saves and spec.saves.text, spec.child
        is_modifier = isinstance(spec, specs.Modifier)
        core, core_name = _core_and_name(spec, name)
        kind, core_kind = kind_of(spec), kind_of(core)
        step = core_name or _callee(core) or (core_kind if core_kind in _ENDS_A_PATH else "")
        path = "/".join(filter(None, (outer_path, step)))
        parts = [("", subtrees[spec.name].body)] if isinstance(spec, specs.SubtreeCall) else spec.parts()
        children = []
        for part_role, part in parts:
            if is_modifier and not part_role:
                children.append(place(part, index, "", outer_path, name))
            else:
                children.append(place(part, index, part_role, path))
        label = kind if is_modifier else name or _callee(spec) or kind
        shown_path = path or core_kind
        at = spec.at
        entry = Entry(
            index, parent, tuple(children), role, kind, label, detail_of(spec), shown_path, at.file, at.line
        )
        if isinstance(spec, specs.LeafCall):
            leaf = spec.leaf
            sites[leaf.name] += 1
            codes = call_codes.get(spec) or leaf.codes
            waits = leaf.kind in _WAITING_LEAVES
            entry = entry._replace(calls=leaf.name, site=sites[leaf.name], codes=codes, waits=waits)
        elif isinstance(spec, specs.SubtreeCall):
            entry = entry._replace(calls=spec.name)
        placed[index] = Placed(entry, spec, core.at, saves)
        return index

    place(root, None, "", "")
    return tuple(placed[index] for index in range(count))


def _core_and_name(spec: Spec, name: str | None) -> tuple[Spec, str | None]:
    while isinstance(spec, (specs.Modifier, specs.Marked)):
        name = spec.label if isinstance(spec, specs.Marked) else name
        spec = spec.child
    return spec, name


def _callee(spec: Spec) -> str:
    if isinstance(spec, specs.LeafCall):
        return spec.leaf.name
    return spec.name if isinstance(spec, specs.SubtreeCall) else ""
