"""What the scripted operator does."""

from __future__ import annotations

from typing import Any

_ABOVE = (0.5, -0.6, 0.2, 1.2, -0.3, 0.9, 0.4)
_AT_THE_CUP = (0.6, -0.1, 0.2, 0.9, -0.3, 0.7, 0.8)
_ASIDE = (-0.3, -0.7, -0.4, 1.5, 0.4, 0.6, -0.4)
_ELSEWHERE = (0.2, -0.3, 0.3, 0.8, 0.0, 1.1, 0.2)

# What to log, the deed, its value, and the seconds until the next.
SCRIPT: tuple[tuple[str, str, Any, float], ...] = (
    ("", "await_upload", None, 1.0),
    ("turns the joints past their indexes", "turn_past_indexes", None, 1.5),
    ("presses 3 to drive the right arm", "press", 3, 2.5),
    ("", "reach", _ABOVE, 2.0),
    ("presses 2 to drive the left arm too", "press", 2, 2.5),
    ("picks something up", "reach", _AT_THE_CUP, 2.0),
    ("", "trigger", True, 1.0),
    ("", "reach", _ASIDE, 3.0),
    ("", "trigger", False, 1.0),
    ("presses 2 and 3 to leave both arms where they are", "press", 2, 0.5),
    ("", "press", 3, 1.0),
    ("", "reach", _ELSEWHERE, 1.5),
    ("presses 1: the puppet goes to the arm's pose, and holds", "press", 1, 2.5),
    ("presses 1: the puppet is limp again", "press", 1, 1.0),
    ("presses 3 to drive the right arm", "press", 3, 1.0),
    ("", "reach", _ABOVE, 2.0),
    ("", "trigger", True, 0.5),
    ("", "reach", _ASIDE, 2.0),
    ("", "reach", _AT_THE_CUP, 0.8),
    ("pulls the cable out in mid-motion", "cable", False, 1.2),
    ("plugs it in again", "cable", True, 0.0),
    ("", "await_upload", None, 1.5),
    ("presses 3 to drive the right arm again", "press", 3, 2.5),
    ("", "reach", _ELSEWHERE, 2.0),
    ("", "trigger", False, 1.0),
    ("presses 3, and leaves", "press", 3, 1.0),
)
