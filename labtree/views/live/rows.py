"""A tree as a viewer lists it: one row for each node as it was written, with the state of its modifiers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from labtree.failure import Failure
from labtree.language.specs import CONDITION_ROLES
from labtree.outline import Entry, Outline
from labtree.views.folding import Folded, fold
from labtree.views.state import RunState


class Row(NamedTuple):
    node: Folded
    members: tuple[Entry, ...]
    """The node and its modifiers, innermost first."""
    parent: int | None
    """An index into the rows."""
    depth: int
    is_condition: bool
    """It belongs to an `if`, `guard` or `until`, where a run cannot pause."""

    @property
    def faults(self) -> list[str]:
        """What its next call can be made to do."""
        leaf = self.node.core
        others = ["true"] if leaf.kind == "condition" else ["hang"] if leaf.waits else []
        return [*(leaf.codes or ["FAILED"]), *others] if leaf.site else []


class RowState(NamedTuple):
    status: str
    """That of a node, or 'held', or, in a condition, 'true' or 'false'."""
    since: float
    note: str
    attempts: int
    failures: int
    failure: Failure | None
    has_breakpoint: bool

    @property
    def is_active(self) -> bool:
        return self.status in ("running", "halting", "held")


def rows_of(outline: Outline) -> list[Row]:
    rows: list[Row] = []
    pending: list[tuple[Folded, int | None]] = [(fold(outline), None)]
    while pending:
        node, parent = pending.pop()
        above = None if parent is None else rows[parent]
        is_condition = node.top.role in CONDITION_ROLES or bool(above and above.is_condition)
        members, children = (node.core, *node.modifiers), list(node.children)
        for body in [child for child in children if _is_plain_body(child, node)]:
            position = children.index(body)
            members, children[position : position + 1] = (body.core, *members), body.children
        pending += [(child, len(rows)) for child in reversed(children)]
        rows.append(Row(node, members, parent, above.depth + 1 if above else 0, is_condition))
    return rows


def _is_plain_body(child: Folded, node: Folded) -> bool:
    """The list of steps that a subtree consists of needs no row of its own."""
    is_body = node.core.kind == "subtree" and child.top.id in node.core.children
    return is_body and child.top.kind == child.top.label == "sequence"


def state_of(row: Row, state: RunState, earlier: Mapping[int, int]) -> RowState:
    """`earlier` counts the failures that each `retry` and `recover` met before the viewer came."""
    members = [state.nodes[entry.id] for entry in row.members]
    core, top = members[0], members[-1]
    status: str = "halting" if core.status == "halting" else top.status
    if any(entry.id in state.held for entry in row.members):
        status = "held"
    elif row.is_condition:
        status = {"succeeded": "true", "failed": "false"}.get(status, status)
    notes = ", ".join(member.note for member in members if member.note and member.is_active)
    if status == "failed" and top.failure:
        notes = top.failure.code
    # A failure passes through several members, and a `verify` or `timeout` adds some that the core never saw.
    most_failed = max(members, key=lambda member: member.failures)
    before = sum(earlier.get(entry.id, 0) for entry in row.members)
    failure = top.failure if status in ("failed", "false") else most_failed.failure
    has_breakpoint = row.node.top.id in state.breakpoints
    failures = most_failed.failures + before
    return RowState(status, top.since, notes, core.starts, failures, failure, has_breakpoint)
