"""What a run reports. `time` is in seconds on the run's clock, and `node` is an index into its outline.

A node that has `Started` gets exactly one of `Succeeded`, `Failed`, `Skipped` and `Halted`.
"""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

from labtree.failure import Failure
from labtree.result import Result


class Started(NamedTuple):
    time: float
    node: int


class Succeeded(NamedTuple):
    time: float
    node: int


class Failed(NamedTuple):
    """`failure.node` is where it arose; at the nodes above, it is only passing through."""

    time: float
    node: int
    failure: Failure


class Skipped(NamedTuple):
    """An `if` was false."""

    time: float
    node: int


class Halting(NamedTuple):
    """A leaf has been told to stop, and is stopping."""

    time: float
    node: int


class Halted(NamedTuple):
    time: float
    node: int


class Tested(NamedTuple):
    """Part of an `if`, `guard` or `until` gave its first answer or a new one. No failure means true."""

    time: float
    node: int
    failure: Failure | None


class Called(NamedTuple):
    """An action or a subtree was given arguments."""

    time: float
    node: int
    arguments: dict[str, Any]


class Returned(NamedTuple):
    """An action or a subtree gave a result other than None."""

    time: float
    node: int
    value: Any


class Round(NamedTuple):
    """A loop begins a round, counted from 1."""

    time: float
    node: int
    number: int
    total: int | None


class Retrying(NamedTuple):
    """Attempt number `attempt` failed, and another will follow. `attempts` is None for `forever`."""

    time: float
    node: int
    failure: Failure
    attempt: int
    attempts: int | None


class Recovering(NamedTuple):
    """The `recover` at `node` is about to run `handler`."""

    time: float
    node: int
    failure: Failure
    handler: int


class RecoveryEnded(NamedTuple):
    """A `retry` or `recover` that met `code` is done. `seconds` count from that first failure."""

    time: float
    node: int
    code: str
    outcome: Literal["worked", "failed", "halted"]
    seconds: float


class VariableSet(NamedTuple):
    """`scope` is None for the file's `vars`, else the node that the name is local to."""

    time: float
    name: str
    value: Any
    scope: int | None


class Log(NamedTuple):
    """`source` is a node's path, a device's name, or '' for the engine."""

    time: float
    source: str
    text: str
    is_warning: bool = False


class Telemetry(NamedTuple):
    """`source` is the name of the device or leaf."""

    time: float
    source: str
    channel: str
    value: Any


class Asked(NamedTuple):
    """`number` is for `Run.answer`. `default` is None if there is none."""

    time: float
    node: int
    number: int
    question: str
    choices: tuple[str, ...]
    default: str | None


class Answered(NamedTuple):
    """The question is over. `answer` is None if it was withdrawn."""

    time: float
    node: int
    number: int
    answer: str | None


class Operated(NamedTuple):
    """The operator used a control, or a breakpoint paused the run."""

    time: float
    control: Literal[
        "pause", "resume", "step", "break", "unbreak", "fail", "command", "cancel", "emergency stop"
    ]
    node: int | None = None
    detail: str = ""


class Held(NamedTuple):
    """A pause keeps `node` from starting, or no longer does."""

    time: float
    node: int
    is_held: bool


class DeviceState(NamedTuple):
    time: float
    device: str
    state: Literal["opening", "open", "stopped", "closing", "closed"]


class Stopping(NamedTuple):
    """The whole tree is being halted."""

    time: float
    reason: Literal["cancelled", "fatal", "emergency"]
    failure: Failure | None


class Finished(NamedTuple):
    """The last event. There is no result if a device did not open; `refusal` then says why."""

    time: float
    result: Result | None
    refusal: str = ""


class Dropped(NamedTuple):
    """This reader fell too far behind, and has lost events here. A `Snapshot` follows those that are left."""

    time: float


class Snapshot(NamedTuple):
    """The present state, for a reader that has lost events or came late."""

    time: float
    running: tuple[int, ...]
    variables: dict[str, Any]
    is_paused: bool
    held: tuple[int, ...]
    breakpoints: tuple[int, ...]
    questions: tuple[Asked, ...]


Event = (
    Started
    | Succeeded
    | Failed
    | Skipped
    | Halting
    | Halted
    | Tested
    | Called
    | Returned
    | Round
    | Retrying
    | Recovering
    | RecoveryEnded
    | VariableSet
    | Log
    | Telemetry
    | Asked
    | Answered
    | Operated
    | Held
    | DeviceState
    | Stopping
    | Finished
    | Dropped
    | Snapshot
)
