"""What a robot's sensor_msgs/JointState topic proves: where some joints are now, and that they rest."""

from __future__ import annotations

import asyncio
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from labtree import Failure
from labtree.drivers.polling import Polling
from labtree.ros import Ros

Positions = NDArray[np.float64]

LOOK_EVERY = 0.005
DEPTH = 50  # several publishers may share the topic, and a fast one must not crowd out a slow one
DRIFT = 0.01  # seconds a second by which the robot's clock may fall behind ours


class Reading(NamedTuple):
    positions: Positions
    measured_at: float
    """On our clock."""


class JointStates:
    """Picks joints by name. A message that is repeated or was held up on its way counts as old."""

    def __init__(self, topic: str, names: Sequence[str], timeout: float) -> None:
        self.latest = Reading(np.full(len(names), math.nan), -math.inf)
        self._topic = topic
        self._names = list(names)
        self._timeout = timeout
        self._stamp = self._heard_at = -math.inf
        self._offset = math.inf
        """Our clock less the robot's, by the quickest message of late. So the two need not agree."""
        self._complaint = ""
        self._strangers: set[str] = set()

    async def open(self, ros: Ros) -> None:
        self._clock = asyncio.get_running_loop().time
        await ros.subscribe(self._topic, "sensor_msgs/JointState", self._hear, qos="best_effort", depth=DEPTH)

    async def fresh(self, patience: float = 0.0) -> Positions:
        """As measured after this call. Fails with NO_REPLY after the timeout, or `patience` if longer."""
        return (await self._after(self._clock(), max(patience, self._timeout))).positions

    async def rest(self, noise: float, period: float, deadline: float) -> Positions | None:
        """Where they are, once no joint has moved by more than `noise` for `period`, or else None."""
        first = last = await self._after(self._clock(), self._timeout)
        is_late, late_at = False, first.measured_at + period + deadline
        while last.measured_at - first.measured_at < period:
            if is_late:
                return None
            last = await self._after(last.measured_at, self._timeout)
            if np.abs(last.positions - first.positions).max() > noise:
                # Two in a row, so that one long gap in the readings is no failure to stop.
                first, is_late = last, first.measured_at > late_at
        return last.positions

    async def _after(self, moment: float, patience: float) -> Reading:
        async for _ in Polling(LOOK_EVERY, patience):
            if self.latest.measured_at > moment:
                return self.latest
        raise Failure("NO_REPLY", f"{self._topic} gave no new position in {patience:g} s: {self._why()}")

    def _why(self) -> str:
        if self._complaint:
            return self._complaint
        if self._heard_at > -math.inf:
            return "it has fallen silent, or far behind"
        if missing := [name for name in self._names if self._strangers and name not in self._strangers]:
            return f"it lacks {', '.join(missing)}, and has {', '.join(sorted(self._strangers))}"
        if self._strangers:
            return f"no one message has all of {', '.join(self._names)}"
        return "nothing publishes it"

    def _hear(self, message: Mapping[str, Any]) -> None:
        names, stamp = message["name"], message["header"]["stamp"]
        if not set(self._names) <= set(names):
            self._strangers.update(names)
            return
        named = dict(zip(names, message["position"], strict=False))
        positions = np.array([named.get(name, math.nan) for name in self._names])
        if len(names) != len(message["position"]) or not np.isfinite(positions).all():
            self._complaint = "its positions are missing, or are not numbers"
        elif stamp and stamp == self._stamp:
            self._complaint = "it repeats an old message, so its driver may have lost the robot"
        else:
            self._complaint = ""
            self.latest = Reading(positions, self._on_our_clock(stamp))

    def _on_our_clock(self, stamp: float) -> float:
        now = self._clock()
        has_no_past = not stamp or stamp < self._stamp  # it is not stamped, or its clock was set back
        allowed = math.inf if has_no_past else self._offset + DRIFT * (now - self._heard_at)
        self._offset = min(allowed, now - stamp)
        self._stamp, self._heard_at = stamp, now
        return stamp + self._offset
