"""Three Galil axes that follow a stream of targets, in the controller's position tracking mode (PT)."""

from __future__ import annotations

import math
import secrets
from collections.abc import Mapping

from labtree import Failure
from labtree.drivers.galil.axes import NO_LIMITS, AxisGroup
from labtree.drivers.galil.controller import Galil
from labtree.drivers.galil.options import Axis
from labtree.drivers.galil.status import ARRIVED, NEEDS_A_PERSON, AxisStatus, trouble

FAILED = "FAILED_DRILL_MOVE"
MARK = "ltframe"
"""A variable on the controller. A restart forgets it, together with the encoders' counts."""
_NO_TROUBLE = (0, ARRIVED, 4)  # running; and stopped by ST, which may be left from before


class TrackingAxes(AxisGroup):
    """They are never homed, because the work starts from where the operator has put the drill."""

    def __init__(self, galil: Galil, axes: Mapping[str, Axis], speed: int, acceleration: int) -> None:
        super().__init__(galil, axes, FAILED, speed, acceleration)
        self._mark = 1 + secrets.randbelow(2**30)
        self._framed_in: int | None = None
        self._targets: Mapping[str, int] | None = None
        """The last that were sent, while the axes are tracking."""

    async def mark_frame(self) -> None:
        await self._galil.tell(f"{MARK}={self._mark}")
        self._framed_in = self._galil.session

    async def require_frame(self) -> None:
        if (session := self._galil.session) == self._framed_in:
            return
        self._targets = None
        try:
            is_same = await self._galil.read(MARK) == [self._mark]
        except Failure as failure:
            if failure.code != "COMMAND_REFUSED":
                raise
            is_same = False
        if not is_same:
            self._galil.refuse_motion("the controller has restarted and lost the drill's position")
            self._galil.require_not_stopped()
        self._framed_in = session

    async def go(self, targets: Mapping[str, int], speed: float) -> None:
        if self._targets:
            await self.rest()
        await self._engage()
        await self.move(targets, speed)

    async def track(self, targets: Mapping[str, int], seconds: float, lag: float) -> None:
        """Head for `targets`, unless the axes are more than `lag` counts from the last ones."""
        await self._engage()
        async with self._motion():
            for name, target in targets.items():
                low, high = self._axes[name].travel or NO_LIMITS
                if not low <= target <= high:
                    raise Failure(FAILED, f"{name} = {target} is outside its travel, {low} to {high}")
            statuses = await self.read()
            if self._targets:
                await self._require_following(statuses, self._targets, lag)
            ways = {name: abs(targets[name] - at.position - at.error) for name, at in statuses.items()}
            length = math.hypot(*ways.values())
            if length > self._speed * seconds + lag:
                raise Failure(FAILED, f"a step of {length:.0f} counts in {seconds:.3f} s is too fast")
            if not self._targets:
                for axis in self._axes.values():
                    await self._set_profile(axis, 2, self._acceleration)
                await self._galil.track(self._letters(*self._axes))
            seconds = max(seconds, length / self._speed, 1e-3)
            speeds = {name: max(2, 2 * math.ceil(way / seconds / 2)) for name, way in ways.items()}
            await self._galil.tell(f"SP {self._fields(speeds)}")
            await self._galil.tell(f"PA {self._fields(targets)}")
            self._targets = targets

    async def rest(self) -> None:
        await self._halt()
        await self.require_frame()
        if moving := [name for name, status in (await self.read()).items() if status.moving]:
            raise Failure(FAILED, f"{self._label(*moving)} is moving. Another program may be driving it")

    async def _halt(self) -> None:
        self._targets = None
        await super()._halt()

    async def _engage(self) -> None:
        await self.require_frame()
        if self._homed_in == self._galil.session:
            return
        for axis in self._axes.values():
            letter = axis.axis
            await self._galil.tell(f"ER{letter}={axis.error_limit}")
            await self._galil.tell(f"OE{letter}={axis.off_on_error:d}")
            if axis.travel:
                await self._limit(axis, axis.travel[0] - axis.tolerance, axis.travel[1] + axis.tolerance)
            if await self._galil.read(f"_MO{letter}") == [1]:
                await self._galil.tell(f"SH {letter}")
        self._homed_in = self._framed_in

    async def _require_following(
        self, statuses: Mapping[str, AxisStatus], targets: Mapping[str, int], lag: float
    ) -> None:
        modes = await self._galil.read(*(f"_PT{axis.axis}" for axis in self._axes.values()))
        for (name, status), is_tracking in zip(statuses.items(), modes, strict=True):
            if status.stop_code in NEEDS_A_PERSON:
                self._galil.refuse_motion(NEEDS_A_PERSON[status.stop_code])
            code = ARRIVED if status.stop_code in _NO_TROUBLE else status.stop_code
            if found := trouble(
                status._replace(moving=0, stop_code=code), ARRIVED, self._axes[name].error_limit
            ):
                raise Failure(found[0] or FAILED, f"{self._label(name)} {found[1]}")
            if not is_tracking:
                raise Failure(FAILED, f"{self._label(name)} was stopped by something else")
        behind = math.hypot(*(targets[name] - status.position for name, status in statuses.items()))
        if behind > lag:
            raise Failure("FOLLOWING_ERROR", f"the drill is {behind:.0f} counts behind its path")

    def _fields(self, values: Mapping[str, int]) -> str:
        """One command for all three, so that they change course together."""
        by_letter: dict[str, str] = {self._axes[name].axis: str(value) for name, value in values.items()}
        return ",".join(by_letter.get(letter, "") for letter in "ABCDEFGH").rstrip(",")
