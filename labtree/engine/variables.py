"""Variables. Subtrees are expanded and cannot recurse, so each name at each place has one fixed cell."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Final

from labtree.language.operations import Refused

if TYPE_CHECKING:
    from labtree.engine.watches import Watch

UNSET: Final[Any] = object()


class Cell:
    __slots__ = ("name", "scope", "value", "version", "watches")

    def __init__(self, name: str, scope: int | None, value: Any = UNSET) -> None:
        self.name = name
        self.scope = scope
        """The node that it is local to, or None for a name of the file."""
        self.value = value
        self.version = 0
        """Counts assignments."""
        self.watches: dict[Watch, None] = {}


class Scope:
    """The names that are visible at a place in the tree."""

    def __init__(self, cells: Mapping[str, Cell]) -> None:
        self.cells = cells

    def read(self, name: str) -> Any:
        value = self.cells[name].value
        if value is UNSET:
            raise Refused(
                f"'{name}' is unset: nothing has assigned it, or the node that saves it did not succeed"
            )
        return value

    def adding(self, names: Iterable[str], node: int) -> Scope:
        """With new cells for `names`, which hide any others of those names."""
        return Scope({**self.cells, **{name: Cell(name, node) for name in names}})
