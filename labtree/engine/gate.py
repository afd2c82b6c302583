"""The last check before an action starts: its guards, pending halts, and the operator's pause."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING

from labtree import events
from labtree.engine.outcome import HALTED, WAITING, Mark, Outcome
from labtree.engine.scheduler import Scheduler
from labtree.engine.stream import Stream

if TYPE_CHECKING:
    from labtree.engine.halting import Timeout
    from labtree.engine.node import Node


class Gate:
    """A held node or a breakpoint shadows the node's own method, so that other nodes pay nothing."""

    def __init__(self, scheduler: Scheduler, stream: Stream) -> None:
        self.is_paused = False
        self.held: dict[Node, bool] = {}
        """Node → whether viewers were told."""
        self.breakpoints: dict[Node, None] = {}
        self._scheduler = scheduler
        self._stream = stream
        self._steps_allowed = 0
        self._can_pause = True
        self._actions: dict[Node, None] = {}
        self._timeouts: dict[Timeout, None] = {}

    def admits(self, action: Node) -> bool:
        if self._scheduler.chores:
            self._scheduler.run_chores()
        for guard in action.setting.guards:
            guard.retest()
        if self._scheduler.alarms:
            return False
        if not self.is_paused or _is_urgent(action):
            return True
        if self._steps_allowed:
            self._steps_allowed -= 1
            return True
        return False

    def hold(self, node: Node) -> Mark:
        """Keeps `node` from starting until it may, or until it is halted."""
        self.held[node] = self.is_paused
        vars(node)["halt"] = partial(self._halt_held, node)
        if self.is_paused:
            self._stream.emit(events.Held(self._stream.now(), node.index, True))
            self._set_timeouts()
        self.reconsider()
        return WAITING

    def reconsider(self) -> None:
        if self.held:
            self._scheduler.later(next(iter(self.held)), self._release_one)

    def pause(self, at: Node | None = None) -> None:
        self._steps_allowed = 0
        if self._can_pause and not self.is_paused:
            self.is_paused = True
            self._scheduler.await_operator(+1)
            self._stream.emit(events.Operated(self._stream.now(), "pause", at.index if at else None))
            self._set_timeouts()

    def resume(self) -> None:
        if self.is_paused:
            self.is_paused = False
            self._scheduler.await_operator(-1)
            self._stream.emit(events.Operated(self._stream.now(), "resume"))
            self._set_timeouts()
            self.reconsider()

    def step(self) -> None:
        if not self.is_paused:
            self.pause()
        if self.is_paused:
            self._steps_allowed += 1
            self._stream.emit(events.Operated(self._stream.now(), "step"))
            self.reconsider()

    def open_for_good(self) -> None:
        """The run is ending, and nothing may delay its clean-up."""
        self._can_pause = False
        self.resume()

    def set_breakpoint(self, node: Node, is_set: bool) -> None:
        if is_set:
            self.breakpoints[node] = None
            vars(node)["enter"] = partial(self._enter_at_breakpoint, node)
        else:
            self.breakpoints.pop(node, None)
            vars(node).pop("enter", None)
        self._stream.emit(events.Operated(self._stream.now(), "break" if is_set else "unbreak", node.index))

    def add_action(self, action: Node) -> None:
        self._actions[action] = None
        if self.is_paused:
            self._set_timeouts()

    def remove_action(self, action: Node) -> None:
        del self._actions[action]
        if self.is_paused:
            self._set_timeouts()

    @property
    def running_actions(self) -> list[Node]:
        return list(self._actions)

    def add_timeout(self, timeout: Timeout) -> None:
        self._timeouts[timeout] = None
        timeout.set_ticking(not self.is_paused or _is_urgent(timeout))

    def remove_timeout(self, timeout: Timeout) -> None:
        del self._timeouts[timeout]
        timeout.set_ticking(False)

    def _set_timeouts(self) -> None:
        """In a pause, a timeout runs on only for an action that is still working, which may yet hang."""
        working = _all_above(self._actions) - _all_above(self.held)
        for timeout in self._timeouts:
            timeout.set_ticking(not self.is_paused or timeout in working or _is_urgent(timeout))

    def _enter_at_breakpoint(self, node: Node) -> Outcome:
        if not self._can_pause or _is_urgent(node):
            return type(node).enter(node)
        self.pause(node)
        return self.hold(node)

    def _release_one(self) -> Outcome:
        is_open = not self.is_paused or self._steps_allowed
        node = next((node for node in self.held if is_open or _is_urgent(node)), None)
        if node is not None:
            self._forget(node)
            self._scheduler.climb(node, type(node).enter(node))
            self.reconsider()
        elif self.is_paused:
            for node in [node for node, is_known in self.held.items() if not is_known]:
                self.held[node] = True
                self._stream.emit(events.Held(self._stream.now(), node.index, True))
        if self.is_paused:
            self._set_timeouts()
        return WAITING

    def _halt_held(self, node: Node) -> None:
        self._forget(node)
        self._scheduler.later(node, lambda: HALTED)

    def _forget(self, node: Node) -> None:
        del vars(node)["halt"]
        if self.held.pop(node):
            self._stream.emit(events.Held(self._stream.now(), node.index, False))


def _is_urgent(node: Node) -> bool:
    return any(always.is_urgent for always in node.setting.cleanups)


def _all_above(nodes: Iterable[Node]) -> set[Node]:
    found = set()
    for node in nodes:
        while node.above is not None and node.above not in found:
            node = node.above
            found.add(node)
    return found
