"""Makes a node of each entry of the outline."""

from __future__ import annotations

from typing import TYPE_CHECKING

from labtree.engine import branches, composites, halting, loops, recovery, steps, waits
from labtree.engine.actions import InlineAction
from labtree.engine.blocking import BlockingAction
from labtree.engine.leaves import Condition, PlainCondition
from labtree.engine.locks import Lock
from labtree.engine.node import Node, Setting
from labtree.engine.questions import Ask
from labtree.engine.stock import StockAction
from labtree.engine.subtree import SubtreeCall
from labtree.engine.waiting_actions import AsyncAction
from labtree.language import specs
from labtree.language.expansion import Placed
from labtree.language.signatures import LeafKind

if TYPE_CHECKING:
    from labtree.engine.runtime import Runtime

_CLASSES: dict[type[specs.Spec] | LeafKind, type[Node]] = {
    LeafKind.ASYNC: AsyncAction,
    LeafKind.BLOCKING: BlockingAction,
    LeafKind.CONDITION: Condition,
    LeafKind.INLINE: InlineAction,
    LeafKind.STOCK: StockAction,
    specs.Always: halting.Always,
    specs.Ask: Ask,
    specs.Check: steps.Check,
    specs.Fail: steps.Fail,
    specs.Fallback: branches.Fallback,
    specs.ForEach: loops.ForEach,
    specs.Guard: halting.Guard,
    specs.If: branches.If,
    specs.Lock: Lock,
    specs.Log: steps.Log,
    specs.Not: branches.Not,
    specs.Parallel: composites.Parallel,
    specs.Recover: recovery.Recover,
    specs.Repeat: loops.Repeat,
    specs.Retry: recovery.Retry,
    specs.Sequence: composites.Sequence,
    specs.Set: steps.Set,
    specs.Sleep: waits.Sleep,
    specs.SubtreeCall: SubtreeCall,
    specs.Succeed: steps.Succeed,
    specs.Switch: branches.Switch,
    specs.Timeout: halting.Timeout,
    specs.TryEach: branches.TryEach,
    specs.Verify: recovery.Verify,
    specs.WaitUntil: waits.WaitUntil,
}
_CONDITION_KINDS = frozenset(("condition", "check", "succeed", "not", "sequence", "fallback", "subtree"))


def build(runtime: Runtime) -> list[Node]:
    """In the outline's order."""
    placed = runtime.workflow.nodes
    conditions = _conditions_among(placed)
    file_scope = runtime.file_scope
    local_names = [name for name in runtime.workflow.root_locals if name not in file_scope.cells]
    root_setting = Setting(runtime, file_scope.adding(local_names, 0))
    nodes: list[Node] = []
    for each in placed:
        entry = each.entry
        setting = root_setting if entry.parent is None else nodes[entry.parent].setting_for(entry.role)
        nodes.append(_class_of(each, setting, entry.id in conditions)(each, setting))
    for node in reversed(nodes):
        if node.entry.children:
            node.adopt([nodes[child] for child in node.entry.children])
    return nodes


def _conditions_among(placed: tuple[Placed, ...]) -> set[int]:
    found: set[int] = set()
    for each in reversed(placed):
        only_tests = each.entry.kind in _CONDITION_KINDS and not getattr(each.spec, "reactive", False)
        if only_tests and found.issuperset(each.entry.children):
            found.add(each.entry.id)
    return found


def _class_of(placed: Placed, setting: Setting, is_condition: bool) -> type[Node]:
    match spec := placed.spec:
        case specs.LeafCall() if is_condition and not spec.save and setting.handling is None:
            return PlainCondition
        case specs.LeafCall():
            return _CLASSES[spec.leaf.kind]
        case specs.Fallback() if is_condition:
            return composites.AnyCondition
        case specs.Fallback() if spec.reactive and spec.children:
            return branches.ReactiveFallback
    return _CLASSES[type(spec)]
