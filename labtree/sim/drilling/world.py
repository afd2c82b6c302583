"""The truth: a specimen under a drill, and the judge of what is done to it."""

from __future__ import annotations

import asyncio
import math
import threading
from collections import deque

import numpy as np

from labtree import Context, Device
from labtree.drivers.drilling.interfaces import Pose
from labtree.perception.drilling.readings import Samples, SpecimenKind
from labtree.planners.drilling.ring import POINTS, Floats
from labtree.sim.drilling.materials import MATERIALS
from labtree.sim.drilling.shell import BURR_RADIUS, RADIUS, Contact
from labtree.sim.drilling.specimen import Specimen
from labtree.sim.violations import Violations

ASIDE = 2 * RADIUS
"""This far from the centre, the drill hides nothing and is out of the air's way."""
SAMPLE_PERIOD = 0.05
KEPT = 3.0  # seconds of forces
BLIND_AFTER = 5.0  # seconds, or 30 µm of the feed
SWAB_TAKES = 20.0
"""The operator swabs a bleed once the drill has stood aside for this long with the spindle off."""
NOTICEABLE = 1.0  # µm
FAR_PAST = 1000.0  # µm beyond the inner surface, which no misreading of a working sensor explains

_NO_POSES, _NO_TIMES = np.empty((0, 3)), np.empty(0)


class DrillingWorld(Device):
    """Nothing happens between two calls of `advance`, so call it before you read anything."""

    simulated = True

    def __init__(self, context: Context, specimen: SpecimenKind = "egg") -> None:
        self.specimen = Specimen(MATERIALS[specimen], context.seed)
        self.pose = Pose(RADIUS, 0.0, 0.0)
        self.spindle_is_on = self.air_is_on = False
        self.time = 0.0
        """Seconds since the world opened, up to which it has been advanced."""
        self.clock = asyncio.get_running_loop().time
        self._context = context
        self._lock = threading.RLock()  # an emergency stop comes from any thread
        self._poses, self._times = _NO_POSES, _NO_TIMES
        self._samples: deque[Samples] = deque()
        self._opened = self._sampled = self._observed = self._busy = 0.0
        self._first_on: float | None = None
        self._last_on = 0.0
        self._violations = Violations(context)

    async def open(self) -> None:
        self._opened = self._sampled = self._observed = self.clock()

    async def close(self) -> None:
        self.advance()
        shell = self.specimen.shell
        membrane = "is ruptured" if shell.is_ruptured else "is whole"
        flap = "lifts" if shell.flap_lifts else f"is held by a bridge of {shell.bridge:.0f} µm"
        self._context.log(f"the membrane {membrane}, and the flap {flap}")

    @property
    def is_aside(self) -> bool:
        return math.hypot(self.pose.x, self.pose.y) >= ASIDE

    @property
    def is_moving(self) -> bool:
        self.advance()
        return bool(len(self._times))

    @property
    def phase(self) -> float | None:
        """The drill's direction from the centre, in points, or None if it is aside."""
        return None if self.is_aside else math.atan2(self.pose.y, self.pose.x) * POINTS / math.tau % POINTS

    @property
    def is_in_groove(self) -> bool:
        is_on_circle = abs(math.hypot(self.pose.x, self.pose.y) - RADIUS) < BURR_RADIUS
        return is_on_circle and self.pose.z < self.specimen.shell.top[round(self.phase or 0) % POINTS]

    def move(self, poses: Floats, times: Floats) -> None:
        """From now on the burr is to be at these poses at these times of `clock`, and nowhere between."""
        with self._lock:
            self._advance()
            self._poses, self._times = poses, times

    def halt(self) -> None:
        self.move(_NO_POSES, _NO_TIMES)

    def set_spindle(self, on: bool) -> None:
        self.advance()
        self.spindle_is_on = on
        if on and self._first_on is None:
            self._first_on = self.time

    def set_air(self, on: bool) -> None:
        self.advance()
        self.air_is_on = on

    def observed(self) -> None:
        """A camera or a force sensor has just given a reading to the tree."""
        self._observed = self.clock()

    def advance(self) -> None:
        with self._lock:
            self._advance()

    def _advance(self) -> None:
        now = self.clock()
        due = int(self._times.searchsorted(now + 1e-6)) if len(self._times) else 0
        if not due and now - self._opened == self.time:
            return
        self.time = now - self._opened
        was_aside = self.is_aside
        if due:
            self._travel(self._poses[:due], self._times[:due])
            self._poses, self._times = self._poses[due:], self._times[due:]
        if self.spindle_is_on:
            self._last_on = self.time
        surface = self.specimen.surface
        surface.advance(self.time, self.specimen.shell.levels, self.air_is_on, was_aside and self.is_aside)
        if self.spindle_is_on or not (was_aside and self.is_aside):
            self._busy = self.time
        elif self.time - self._busy >= SWAB_TAKES:
            surface.swab()

    def forces_since(self, time: float) -> Samples:
        """At each pose that the burr has been at, and at 20 Hz while it stands still."""
        self.advance()
        idle = int(min(self.clock() - self._sampled, KEPT) / SAMPLE_PERIOD + 1e-6)
        if idle and not len(self._times):
            times = self.clock() - SAMPLE_PERIOD * np.arange(idle)[::-1]
            self._keep(Samples(times, self.specimen.forces.noise(idle)))
        recent = [samples for samples in self._samples if samples.times[-1] > time + 1e-6]
        if not recent:
            return Samples(_NO_TIMES, _NO_POSES)
        times, forces = recent[0] if len(recent) == 1 else map(np.concatenate, zip(*recent, strict=True))
        first = times.searchsorted(time + 1e-6)
        return Samples(times[first:], forces[first:])

    def violation(self, what: str) -> None:
        """Each kind counts once."""
        self._violations.once(what)

    def metrics(self) -> dict[str, float]:
        shell = self.specimen.shell
        return {
            "success": int(shell.flap_lifts and not shell.is_ruptured),
            "ruptured": int(shell.is_ruptured),
            "minutes": 0.0 if self._first_on is None else (self._last_on - self._first_on) / 60,
            "violations": self._violations.count,
        }

    def _travel(self, poses: Floats, times: Floats) -> None:
        contact = self.specimen.cut(poses)
        self.pose = Pose(*poses[-1].tolist())
        self._keep(Samples(times, self.specimen.forces.of(contact)))
        self._judge(contact, times[-1])

    def _keep(self, samples: Samples) -> None:
        self._samples.append(samples)
        self._sampled = samples.times[-1]
        while self._samples[0].times[-1] < self._sampled - KEPT:
            self._samples.popleft()

    def _judge(self, contact: Contact, time: float) -> None:
        if contact.strayed:
            self.violation("the burr was dragged sideways through the specimen")
        if contact.deepened > NOTICEABLE and not self.spindle_is_on:
            self.violation("the burr was pressed into the specimen while the spindle stood still")
        if contact.deepened > NOTICEABLE and time - self._observed > BLIND_AFTER:
            self.violation("the drill was fed blind")
        if contact.deepened and self.specimen.shell.overshoot > FAR_PAST:
            self.violation("the burr went far past the inner surface")
