"""How long motions take."""

from __future__ import annotations

import math
from dataclasses import dataclass

from labtree.sim.mosquito.dissection import is_seat
from labtree.sim.mosquito.geometry import BLADES_X, Vector

SETTLING_TIME = 0.15
STROKE_TIMES = {"jaws": 1.0, "squeezer": 1.0, "collector": 0.4, "slot cleaner": 0.5}


@dataclass
class StagePace:
    """A move takes its length at `speed`, and then settles.

    A mosquito that has left its seat must be eased back into it, so the move that returns it is slowed
    until the whole manoeuvre has taken its stated time. That of a re-seat includes the cut, and the pull on
    the head that follows it.
    """

    speed: float
    replace_time: float
    reseat_time: float
    cut_time: float
    _pull_time: float = 0.0
    _seated_from: float = 0.0

    def seconds(self, origin: Vector, target: Vector, now: float, *, recovering: bool) -> float:
        """The length of a move that starts `now`. `recovering`: this mosquito has been placed before."""
        seconds = SETTLING_TIME + math.dist(origin, target) / self.speed
        if not recovering:
            self._seated_from = self._pull_time = 0.0
        elif is_seat(origin) and is_seat(target):
            self._pull_time = seconds
        elif is_seat(origin) and target[0] <= BLADES_X:
            self._seated_from = now + self.replace_time
        elif is_seat(origin):
            self._seated_from = now + self.reseat_time - self.cut_time - self._pull_time
        elif is_seat(target):
            seconds = max(seconds, self._seated_from - now)
        return seconds
