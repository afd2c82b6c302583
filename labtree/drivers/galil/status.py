"""What an axis reports of itself, and which failure that amounts to."""

from __future__ import annotations

from typing import NamedTuple

ARRIVED = 1
HOMED = 10
ABORT_INPUT = 6
OFF_ON_ERROR = 8
LIMITS = {2: "forward", 3: "reverse"}

NEEDS_A_PERSON = {
    ABORT_INPUT: "the controller's abort input was triggered",
    7: "the controller was told to abort",
    11: "an axis's abort input was triggered",
    12: "an encoder has failed",
    15: "an amplifier has a fault",
}
"""Stop codes after which no tree may start the axes again."""


class AxisStatus(NamedTuple):
    """`moving` and `stop_code` describe the commanded profile. Only the other two describe the shaft."""

    moving: int
    stop_code: int
    position: int
    error: int


OPERANDS = ("_BG", "_SC", "_TP", "_TE")


def trouble(status: AxisStatus, expected: int, error_limit: int) -> tuple[str | None, str] | None:
    """The code, if it has one of its own, and the words for what has gone wrong with a motion."""
    stop_code = None if status.moving else status.stop_code
    if stop_code in NEEDS_A_PERSON:
        return None, f"stopped because {NEEDS_A_PERSON[stop_code]}"
    if stop_code == OFF_ON_ERROR or abs(status.error) > error_limit:
        return "FOLLOWING_ERROR", f"fell behind its command at {status.position}. Something may be in its way"
    if stop_code in LIMITS:
        return "LIMIT_SWITCH", f"met its {LIMITS[stop_code]} limit at {status.position}"
    if stop_code not in (None, expected):
        return None, f"ended at {status.position} with stop code {stop_code}"
    return None
