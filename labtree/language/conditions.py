"""Tells a condition from a node that does more than test."""

from __future__ import annotations

from collections.abc import Mapping

from labtree.language import specs
from labtree.language.problems import Problems
from labtree.language.signatures import LeafKind
from labtree.language.specs import Spec, Subtree


def require_condition(spec: Spec, role: str, subtrees: Mapping[str, Subtree], problems: Problems) -> None:
    if offender := _non_condition(spec, subtrees):
        advice = "Use $(...), @condition leaves, check, not, sequence or fallback."
        problems.error(offender.at, f"{role} needs a condition, but {_offence(offender)}. {advice}")


def _non_condition(spec: Spec, subtrees: Mapping[str, Subtree]) -> Spec | None:
    match spec:
        case specs.Check() | specs.Invalid() | specs.Succeed():
            return None
        case specs.LeafCall():
            return None if spec.leaf.kind is LeafKind.CONDITION else spec
        case specs.SubtreeCall():
            return spec if _non_condition(subtrees[spec.name].body, subtrees) else None
        case specs.Not() | specs.Sequence() | specs.Fallback(reactive=False) | specs.Marked(saves=None):
            return next(filter(None, (_non_condition(part, subtrees) for _, part in spec.parts())), None)
    return spec


def _offence(spec: Spec) -> str:
    if isinstance(spec, specs.LeafCall):
        return f"{spec.leaf.name} is an action"
    if isinstance(spec, specs.SubtreeCall):
        return f"the subtree '{spec.name}' does more than test"
    if isinstance(spec, specs.Modifier):
        return "this has a modifier, and a condition takes none but name"
    return "this node saves a result" if isinstance(spec, specs.Marked) else "this node does more than test"
