"""Checks that a tree stays finite and within the limits once its subtrees are expanded."""

from __future__ import annotations

from collections.abc import Mapping

from labtree.language import limits, specs
from labtree.language.problems import refuse
from labtree.language.specs import Spec, Subtree

_TOO_DEEP = (
    f"with subtrees and modifiers, the tree is nested deeper than the limit of {limits.TREE_DEPTH} levels."
)
_TOO_LARGE = f"with anchors and subtrees expanded, the tree is over the limit of {limits.TREE_NODES:,} nodes."


def require_finite(root: Spec, subtrees: Mapping[str, Subtree]) -> None:
    """Measures each spec once, so even an exponential tree is refused at once."""
    measured: dict[Spec, tuple[int, int]] = {}
    calling: list[str] = []

    def measure(spec: Spec, depth: int) -> tuple[int, int]:
        """Its number of nodes and its height."""
        if depth > limits.TREE_DEPTH:
            refuse(spec.at, _TOO_DEEP)
        if spec not in measured:
            own = 0 if isinstance(spec, specs.Marked) else 1
            if isinstance(spec, specs.SubtreeCall):
                if spec.name in calling:
                    circle = " → ".join([*calling[calling.index(spec.name) :], spec.name])
                    refuse(spec.at, f"recursion is not allowed: {circle}. Use repeat or retry.")
                calling.append(spec.name)
                inside = [measure(subtrees[spec.name].body, depth + 1)]
                calling.pop()
            else:
                inside = [measure(part, depth + own) for _, part in spec.parts()]
            measured[spec] = own + sum(n for n, _ in inside), own + max((h for _, h in inside), default=0)
        nodes, height = measured[spec]
        if nodes > limits.TREE_NODES:
            refuse(spec.at, _TOO_LARGE)
        if depth + height - 1 > limits.TREE_DEPTH:
            refuse(spec.at, _TOO_DEEP)
        return nodes, height

    measure(root, 1)
    for subtree in subtrees.values():
        calling[:] = [subtree.name]
        measure(subtree.body, 1)
