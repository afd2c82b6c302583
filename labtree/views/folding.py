"""The outline as it was written: each node together with its modifiers."""

from __future__ import annotations

from typing import NamedTuple

from labtree.language.keywords import MODIFIERS
from labtree.outline import Entry, Outline

_TESTED_FIRST = ("if", "guard")


class Folded(NamedTuple):
    top: Entry
    """The outermost modifier, or else `core`. Its role and its outcome are those of the whole node."""
    core: Entry
    modifiers: tuple[Entry, ...]
    """Innermost first."""
    children: tuple[Folded, ...]
    """Those of the modifiers too, in the order in which they can run."""

    @property
    def tags(self) -> list[str]:
        """The modifiers that no child stands for."""
        return [modifier.title for modifier in self.modifiers if modifier.detail]


def fold(outline: Outline, index: int = 0) -> Folded:
    top = core = outline[index]
    modifiers: list[Entry] = []
    while core.kind in MODIFIERS:
        modifiers.insert(0, core)
        core = next(outline[child] for child in core.children if not outline[child].role)
    extras = [outline[child] for modifier in modifiers for child in modifier.children if outline[child].role]
    first = [extra.id for extra in reversed(extras) if extra.role in _TESTED_FIRST]
    last = [extra.id for extra in extras if extra.role not in _TESTED_FIRST]
    children = tuple(fold(outline, child) for child in (*first, *core.children, *last))
    return Folded(top, core, tuple(modifiers), children)
