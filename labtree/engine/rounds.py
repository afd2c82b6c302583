"""Keeps a loop of instant steps from starving the rest, and on the virtual clock from going on for ever."""

from __future__ import annotations

from collections.abc import Sequence

from labtree.engine.node import Node, NoProgress
from labtree.engine.variables import Cell

_FEW_ROUNDS = 16  # a loop this short keeps its place in the order, however slow the machine
_ROUNDS_PER_VIRTUAL_BREATH = 100
_MOST_IDLE_ROUNDS = 20_000
_MOST_COUNTING_ROUNDS = 1_000_000


class Rounds:
    """`until` are the variables that can end the loop. While they change, it is given longer."""

    def __init__(self, node: Node, is_bounded: bool, until: Sequence[Cell] = ()) -> None:
        self._node = node
        self._scheduler = node.scheduler
        self._is_bounded = is_bounded
        self._until = until
        self._count = 0
        self._instant = -1.0
        self._versions = 0

    def needs_breath(self) -> bool:
        """Call it between rounds."""
        scheduler, now = self._scheduler, self._node.stream.stamp()
        self._count += 1
        if scheduler.chores:
            scheduler.run_chores()
        if scheduler.alarms:
            return True
        if scheduler.virtual is None:
            return scheduler.is_overdue and not (self._is_bounded and self._count < _FEW_ROUNDS)
        if now != self._instant:
            self._instant, self._count = now, 1
        if self._is_bounded or self._count % _ROUNDS_PER_VIRTUAL_BREATH:
            return False
        before, self._versions = self._versions, sum(cell.version for cell in self._until)
        if self._count >= (_MOST_IDLE_ROUNDS if before == self._versions else _MOST_COUNTING_ROUNDS):
            raise NoProgress(
                self._node.placed.spec.at,
                f"the {self._node.entry.kind} at {self._node.place} has gone round {self._count:,} times "
                "and no time has passed. Give it a wait, a delay or a bound.",
            )
        return True
