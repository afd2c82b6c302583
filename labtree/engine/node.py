"""The base of all nodes: a py_trees behaviour that the engine drives by direct calls."""

from __future__ import annotations

import os
import traceback
import uuid
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from py_trees import common, logging
from py_trees.behaviour import Behaviour

from labtree import events
from labtree.engine.outcome import HALTED, Outcome, Verdict
from labtree.engine.variables import UNSET, Cell, Scope
from labtree.failure import Failure, amended
from labtree.language.expansion import Placed
from labtree.language.values import EvaluationError

if TYPE_CHECKING:
    from labtree.engine.halting import Always, Guard, Timeout
    from labtree.engine.runtime import Runtime

INVALID, RUNNING = common.Status.INVALID, common.Status.RUNNING
SUCCESS, FAILURE = common.Status.SUCCESS, common.Status.FAILURE

new_event: Any = tuple.__new__  # a third of the cost of calling a NamedTuple class
Started, Succeeded, Failed = events.Started, events.Succeeded, events.Failed

_ENGINE_FOLDER = os.path.dirname(__file__)


class NoProgress(EvaluationError):
    """On the virtual clock, the run would go on like this for ever."""


class Setting(NamedTuple):
    """What a node takes from its place in the tree."""

    runtime: Runtime
    scope: Scope
    handling: Cell | None = None
    """Holds the failure that this part of the tree runs to deal with."""
    guards: tuple[Guard | Timeout, ...] = ()
    """Each is retested before an action starts here."""
    cleanups: tuple[Always, ...] = ()
    """Each `always` whose clean-up this is part of."""


class Node(Behaviour):
    """`enter` starts it. If that gives WAITING, its outcome later reaches the `resume` of the node above."""

    blackbox_level = common.BlackBoxLevel.NOT_A_BLACKBOX
    needs_polling = False
    above: Node | None
    spec: Any

    def __init__(self, placed: Placed, setting: Setting) -> None:
        # Not Behaviour's own, whose id and logger would be most of the time that loading takes.
        entry = placed.entry
        self.name = entry.label if entry.calls or ":" in entry.detail else entry.title
        self.status = INVALID
        self.parent = self.above = None
        self.parts: list[Node] = []
        self.children = self.parts  # type: ignore[assignment]
        self.blackboards = []
        self.next: Node | None = None
        """The following sibling."""
        self.current: Node | None = None
        self.entry, self.index, self.placed, self.setting = entry, entry.id, placed, setting
        self.spec = placed.spec
        self.runtime, self.read = setting.runtime, setting.scope.read
        self.stream, self.scheduler = setting.runtime.stream, setting.runtime.scheduler
        self.halting = False
        self.failure: Failure | None = None
        saved = setting.scope.cells[placed.saves] if placed.saves else None
        self.saved_local = saved if saved is not None and saved.scope is not None else None
        self._version_on_entry = 0

    def setting_for(self, role: str) -> Setting:
        """The setting of a child."""
        return self.setting

    def adopt(self, parts: list[Node]) -> None:
        self.parts += parts
        for part, following in zip(parts, [*parts[1:], None], strict=False):
            part.parent = part.above = self
            part.next = following

    def part(self, role: str) -> Node | None:
        return next((part for part in self.parts if part.entry.role == role), None)

    def enter(self) -> Outcome:
        raise NotImplementedError

    def resume(self, child: Node, outcome: Outcome) -> Outcome:
        raise NotImplementedError

    def test(self) -> Verdict:
        """For conditions: the answer now, without starting or ending anything."""
        raise NotImplementedError

    def halt(self) -> None:
        """Asks it to stop. Its outcome still comes the usual way, and never from inside this call."""
        if self.status is RUNNING and not self.halting:
            self.halting = True
            self.interrupt()

    def interrupt(self) -> None:
        if self.current is not None:
            self.current.halt()

    def begin(self) -> None:
        self.status = RUNNING
        if self.saved_local is not None:
            self._version_on_entry = self.saved_local.version
        stream = self.stream
        if stream.is_tracing:
            stream.started(new_event(Started, (stream.time, self.index)))

    def finish(self, outcome: Outcome) -> Outcome:
        self.record(outcome)
        return self.leave(outcome)

    def leave(self, outcome: Outcome) -> Outcome:
        """If the node has set off an alarm, its parent hears of the outcome only after that."""
        self.halting = False
        if self.saved_local is not None and self.saved_local.version == self._version_on_entry:
            self.saved_local.value = UNSET
        return self.scheduler.suspend(self, lambda: outcome) if self.scheduler.alarms else outcome

    def record(self, outcome: Outcome) -> None:
        stream = self.stream
        if outcome is None:
            self.status = SUCCESS
            if stream.is_tracing:
                stream.succeeded(new_event(Succeeded, (stream.time, self.index)))
        elif isinstance(outcome, Failure):
            self.status, self.failure = FAILURE, outcome
            if stream.is_tracing:
                stream.failed(new_event(Failed, (stream.time, self.index, outcome)))
        elif outcome is HALTED:
            self.status = INVALID
            self.forget_parts()
            stream.emit(events.Halted(stream.time, self.index))
        else:
            self.status = SUCCESS
            stream.emit(events.Skipped(stream.time, self.index))

    def tested(self, verdict: Verdict) -> Verdict:
        status = SUCCESS if verdict is None else FAILURE
        if status is not self.status or (verdict and self.failure and verdict.code != self.failure.code):
            self.stream.emit(events.Tested(self.stream.now(), self.index, verdict))
        self.status, self.failure = status, verdict
        return verdict

    def forget_parts(self) -> None:
        """So that a display does not show what an earlier round left."""
        for part in self.parts:
            if part.status is not INVALID:
                part.status = INVALID
                part.forget_parts()

    def failed(self, failure: Failure, **fields: Any) -> Failure:
        """`failure` as arising here and now. A fatal one halts the tree."""
        cause = self.setting.handling.value if self.setting.handling else None
        placed = amended(failure, **{**self.whereabouts, "cause": cause, **fields})
        if placed.fatal:
            self.runtime.stops.abort(placed)
        return placed

    def bug(self, error: BaseException) -> Failure:
        if not isinstance(error, EvaluationError):
            return self.failed(as_bug(error))
        failure = Failure("NO_PROGRESS" if isinstance(error, NoProgress) else "BUG", str(error), fatal=True)
        text = traceback_of(error.__cause__) if error.__cause__ else ""
        return self.failed(failure, traceback=text, file=error.at.file, line=error.at.line)

    def walk(self) -> Iterator[Node]:
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending += reversed(node.parts)

    def running_tips(self) -> list[Node]:
        """The innermost nodes that are running."""
        beneath = [tip for part in self.parts if part.status is RUNNING for tip in part.running_tips()]
        return beneath or ([self] if self.status is RUNNING else [])

    def cells_read(self) -> list[Cell]:
        cells = self.setting.scope.cells
        return [cells[name] for value in self.spec.values() for name in sorted(value.names)]

    def is_beneath(self, other: Node) -> bool:
        return self.above is not None and (self.above is other or self.above.is_beneath(other))

    @property
    def whereabouts(self) -> dict[str, Any]:
        origin = self.placed.origin
        return {"node": self.index, "path": self.entry.path, "file": origin.file, "line": origin.line}

    @property
    def place(self) -> str:
        return f"{os.path.basename(self.entry.file)}:{self.entry.line}"

    # What py_trees' displays, visitors and trees expect. They can look, but only the engine moves a node.

    @cached_property
    def id(self) -> uuid.UUID:  # type: ignore[override]
        return uuid.uuid4()

    @cached_property
    def logger(self) -> logging.Logger:  # type: ignore[override]
        return logging.Logger(self.name)

    @property
    def qualified_name(self) -> str:  # type: ignore[override]
        return f"{type(self).__qualname__}/{self.name}"

    @property
    def feedback_message(self) -> str:  # type: ignore[override]
        return self.failure.code if self.status is FAILURE and self.failure else ""

    def update(self) -> common.Status:
        return self.status

    def tick(self) -> Iterator[Behaviour]:
        for part in self.parts:
            if part.status is not INVALID:
                yield from part.tick()
        yield self

    def tip(self) -> Behaviour | None:
        if self.status is INVALID:
            return None
        visited = [part for part in self.parts if part.status is not INVALID]
        telling = [part for part in visited if part.status is self.status]
        return telling[-1].tip() if telling else self

    def stop(self, new_status: common.Status = INVALID) -> None:
        raise RuntimeError("a halt has to be awaited, so only the run can stop its nodes: call run.cancel()")


def as_bug(error: BaseException) -> Failure:
    failure = Failure("BUG", described(error), fatal=True)
    failure.traceback = traceback_of(error)
    return failure


def described(error: BaseException) -> str:
    error = well_formed(error)
    if isinstance(error, Failure):
        return str(error)
    lines = traceback.format_exception_only(error)  # a SyntaxError's begin with its place, indented
    return next(line for line in lines if not line.startswith(" ")).strip()


def well_formed(error: BaseException) -> BaseException:
    """What a leaf raised, or a bug in place of a `Failure` that lacks its fields."""
    if not isinstance(error, Failure) or "fatal" in vars(error):
        return error
    mistake = TypeError(f"{type(error).__name__}.__init__ must call super().__init__(code, message)")
    return mistake.with_traceback(error.__traceback__)


def traceback_of(error: BaseException) -> str:
    """From the user's first frame on."""
    frames = error.__traceback__
    while frames and frames.tb_next and frames.tb_frame.f_code.co_filename.startswith(_ENGINE_FOLDER):
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames))
