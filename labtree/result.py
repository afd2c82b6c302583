"""How a run ended."""

from __future__ import annotations

import signal
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from labtree.failure import Failure
from labtree.plain import plain

Status = Literal["success", "failure", "error", "cancelled"]

_EXIT_CODES = {"success": 0, "failure": 1, "error": 3}


class Recovery(NamedTuple):
    """How one `retry` or `recover` fared against one code."""

    kind: str
    path: str
    file: str
    line: int
    code: str
    tried: int
    worked: int


@dataclass(frozen=True)
class Result:
    status: Status
    elapsed: float
    """From the root's start to its end, in seconds on the run's clock."""
    seed: int
    vars: dict[str, Any]
    metrics: dict[str, float]
    failure: Failure | None = None
    other_failures: tuple[Failure, ...] = ()
    """What else went wrong on the way out."""
    recoveries: tuple[Recovery, ...] = ()
    emergency_stopped: bool = False
    signal: int | None = None
    """The one that cancelled the run, if any."""

    @property
    def exit_code(self) -> int:
        return _EXIT_CODES.get(self.status, 128 + (self.signal or signal.SIGINT))

    def as_json(self) -> dict[str, Any]:
        """What `labtree run --json` prints."""
        fields = {
            name: getattr(self, name) for name in ("status", "elapsed", "seed", "vars", "metrics", "failure")
        }
        if self.other_failures:
            fields["other_failures"] = self.other_failures
        return {name: plain(value) for name, value in fields.items()}
