"""The shape of a tree as plain data. Events name a node by its index in the outline."""

from __future__ import annotations

from typing import NamedTuple


class Entry(NamedTuple):
    """One node, with subtrees expanded. Each modifier is a node above the one that it modifies."""

    id: int
    """Its index. The root is 0, and a node comes before all that is beneath it."""
    parent: int | None
    children: tuple[int, ...]
    role: str
    """What it is to its parent: '', 'if', 'guard', 'until', 'verify', 'between', 'always', 'default',
    'recover CODE' or 'case VALUE'."""
    kind: str
    """'action', 'condition', 'subtree', or the word of the language for a built-in kind or a modifier."""
    label: str
    """Its `name`, else the leaf or subtree that it calls, else its kind."""
    detail: str
    """Its arguments or options, as written."""
    path: str
    file: str
    line: int
    calls: str = ""
    """The leaf or subtree."""
    site: int = 0
    """Which call of that leaf this is, from 1."""
    codes: tuple[str, ...] = ()
    """What the leaf declares."""
    waits: bool = False
    """The leaf is one that can take time, and so can be halted."""

    @property
    def title(self) -> str:
        return f"{self.label} {self.detail}" if self.detail else self.label

    @property
    def is_recovery(self) -> bool:
        """It runs only after a failure."""
        return self.role == "between" or self.role.startswith("recover ")


Outline = tuple[Entry, ...]
