"""What the checker knows at one place in a tree: the names in sight, the locks held, and whether it runs."""

from __future__ import annotations

import enum
from collections import ChainMap
from typing import Any, NamedTuple

UNKNOWN: Any = object()
"""A value that only the run can tell."""


class Binding(NamedTuple):
    read_only_because: str = ""
    value: Any = UNKNOWN


class Reach(enum.IntEnum):
    """Whether the run can get to a place, given its parameters."""

    NEVER = 0
    DEPENDS = 1
    """Only past a test that cannot be decided before the run."""
    YES = 2


class Surroundings(NamedTuple):
    names: ChainMap[str, Binding]
    locks: frozenset[str] = frozenset()
    reach: Reach = Reach.YES
    is_called: bool = True
    """False in a subtree that nothing calls."""

    def adding(self, name: str, read_only_because: str, value: Any = UNKNOWN) -> Surroundings:
        return self._replace(names=self.names.new_child({name: Binding(read_only_because, value)}))

    def provided(self, answer: bool | None) -> Surroundings:
        """Past a test with this answer. None is one that is not known yet."""
        if answer:
            return self
        return self._replace(reach=min(self.reach, Reach.DEPENDS if answer is None else Reach.NEVER))

    def known(self, name: str) -> Any:
        value = self.names[name].value
        if value is UNKNOWN:
            raise KeyError(name)
        return value
