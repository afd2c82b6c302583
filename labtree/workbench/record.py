"""How a job went, as plain data: it holds none of the user's objects, so it can cross to any process."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from labtree.result import Status

Ending = Literal["success", "cancelled", "failed", "emergency stop", "stuck", "bug"]

# The codes of runs that gave no result: a device did not open, the process died, or it had to be ended.
REFUSED, CRASHED, WALL_LIMIT = "REFUSED", "CRASHED", "WALL_LIMIT"


class Call(NamedTuple):
    number: int
    seconds: float


@dataclass
class Trace:
    """What ran, by index into the outline."""

    reached: set[int] = field(default_factory=set)
    reacted: set[int] = field(default_factory=set)
    """Each `retry` and `try_each` that went round again, and each `guard` that tripped."""
    calls: dict[int, int] = field(default_factory=dict)
    """How often each leaf was called."""
    first_wait: dict[int, Call] = field(default_factory=dict)
    """The first call of each action that took time."""
    running_at_limit: set[int] = field(default_factory=set)
    last_success: float = 0
    """When an action last succeeded, before the time limit."""


@dataclass(frozen=True)
class Record:
    ending: Ending
    status: Status = "error"
    code: str = ""
    message: str = ""
    place: str = ""
    """The file and line of the failure."""
    elapsed: float | None = None
    """None if the run gave no result."""
    metrics: dict[str, float] = field(default_factory=dict)
    violation_notes: tuple[str, ...] = ()
    """What the simulator logged as `violation: ...`."""
    reached_limit: bool = False
    """It was still going at `max_time`."""
    unstruck: tuple[int, ...] = ()
    """The faults whose call never came, by their index in the job."""
    trace: Trace = field(default_factory=Trace)
    wall_seconds: float = field(default=0, compare=False)

    @property
    def violations(self) -> float:
        return self.metrics.get("violations", 0)
