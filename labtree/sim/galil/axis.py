"""One servo axis of the emulated controller, and the shaft that it turns."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from labtree.sim.galil.profile import Profile

RUNNING, AT_TARGET, FORWARD_LIMIT, REVERSE_LIMIT, STOPPED = 0, 1, 2, 3, 4
ABORT_INPUT, ABORTED, OFF_ON_ERROR, FOUND_EDGE, HOMED = 6, 7, 8, 9, 10


@dataclass(frozen=True)
class Shaft:
    """The mechanics, in the world's own counts. The controller calls `position` 0 until it is homed."""

    position: float = 0
    home: float = 0
    switches: tuple[float, float] = (-math.inf, math.inf)
    period: float | None = None
    """One revolution of a rotary shaft, which passes its home switch going forward."""


class EmulatedAxis:
    """Its state is that of the time last given to `advance`."""

    def __init__(self, shaft: Shaft) -> None:
        self.settings = {"SP": 25_000, "AC": 256_000, "DC": 256_000, "ER": 16_384, "OE": 0}
        self.settings |= {"FL": 2**31 - 1, "BL": -(2**31)}
        self.order: tuple[str, int] = ("PR", 0)
        """What BG will do."""
        self.motor_on = False
        self.moving = False
        self.stop_code = AT_TARGET
        self.zero = shaft.position
        self.switches = shaft.switches
        self.jam: tuple[float, float] = (-math.inf, math.inf)
        """The shaft cannot leave this span."""
        self.profile = Profile(0.0, shaft.position, shaft.position)
        self._shaft = shaft
        self._time = 0.0
        self._ends_with = AT_TARGET

    @property
    def commanded(self) -> float:
        return self.profile.position(self._time)

    @property
    def actual(self) -> float:
        return self._reachable(self.commanded)

    @property
    def destination(self) -> float:
        """Where the shaft will come to rest if nothing more happens."""
        return self._reachable(self.profile.target)

    @property
    def next_event(self) -> tuple[float, Callable[[], None]]:
        if not self.moving:
            return math.inf, lambda: None
        profile, is_forward = self.profile, self.profile.direction > 0
        events: list[tuple[float, Callable[[], None]]] = [(profile.ends, self._arrive)]
        if self.stop_code == RUNNING:
            soft_limit = self.zero + self.settings["FL" if is_forward else "BL"]
            brake = partial(self.brake, FORWARD_LIMIT if is_forward else REVERSE_LIMIT)
            events += [(profile.time_past(limit), brake) for limit in (soft_limit, self.switches[is_forward])]
        if self.settings["OE"] in (1, 3) and self.settings["ER"] >= 0:
            trips_at = self.jam[is_forward] + profile.direction * self.settings["ER"]
            events.append((profile.time_past(trips_at), partial(self.abort, OFF_ON_ERROR)))
        return min(events, key=lambda event: event[0])

    def advance(self, now: float) -> None:
        while (event := self.next_event)[0] <= now:
            self._time = event[0]
            event[1]()
        self._time = now

    def is_clear(self, forward: bool) -> bool:
        return self.actual <= self.switches[1] if forward else self.actual >= self.switches[0]

    def target(self) -> float:
        """Where BG would send the axis."""
        command, counts = self.order
        if command in ("PA", "PR"):
            return counts + (self.zero if command == "PA" else self.commanded)
        home, period = self._shaft.home, self._shaft.period
        return home + (math.ceil((self.commanded - home) / period) * period if period else 0)

    def begin(self) -> None:
        speeds = (self.settings[name] for name in ("SP", "AC", "DC"))
        self.profile = Profile.move(self._time, self.commanded, self.target(), *speeds)
        self.moving, self.stop_code = True, RUNNING
        self._ends_with = {"HM": HOMED, "FE": FOUND_EDGE}.get(self.order[0], AT_TARGET)

    def brake(self, stop_code: int = STOPPED) -> None:
        if self.moving and self.stop_code == RUNNING:
            self.profile = self.profile.braked(self._time, self.settings["DC"])
            self.stop_code = self._ends_with = stop_code

    def abort(self, stop_code: int = ABORTED) -> None:
        if self.moving:
            self.stop_code = stop_code
            self._rest_at(round(self.commanded))
        if self.settings["OE"] in (1, 3):
            self.power(False)

    def power(self, on: bool) -> None:
        """Either way, the command gives up on any way that the shaft has not gone."""
        self.motor_on = on
        self._rest_at(round(self.actual))

    def _arrive(self) -> None:
        self.moving, self.stop_code = False, self._ends_with
        if self.stop_code == HOMED:
            self.zero = self.profile.target

    def _rest_at(self, position: float) -> None:
        self.moving, self.profile = False, Profile(self._time, position, position)

    def _reachable(self, position: float) -> float:
        return min(max(position, self.jam[0]), self.jam[1])
