"""Servo axes that move together: homing, moves that count only when confirmed, and halting."""

from __future__ import annotations

import asyncio
import math
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager

from labtree import Failure
from labtree.drivers.galil.controller import Galil
from labtree.drivers.galil.options import Axis
from labtree.drivers.galil.status import (
    ABORT_INPUT,
    ARRIVED,
    HOMED,
    NEEDS_A_PERSON,
    OPERANDS,
    AxisStatus,
    trouble,
)
from labtree.drivers.polling import Polling

NO_LIMITS = (-(2**31), 2**31 - 1)
BLOCKED_BY_LIMIT = 22  # why the controller refuses a start
SETTLING_TIME = 1.0
SLACK = 2.0  # seconds that a move may take beyond twice its profile


class AxisGroup:
    """Up to three named axes. `short` is the code of a motion that ends early for no more specific reason."""

    def __init__(
        self, galil: Galil, axes: Mapping[str, Axis], short: str, speed: int, acceleration: int
    ) -> None:
        for axis in axes.values():
            galil.claim(axis.axis)
        self.positions = dict.fromkeys(axes, 0)
        self._galil = galil
        self._axes = axes
        self._short = short
        self._speed = speed
        self._acceleration = acceleration
        self._homed_in: int | None = None
        self._is_busy = False

    async def read(self) -> dict[str, AxisStatus]:
        operands = [operand + axis.axis for axis in self._axes.values() for operand in OPERANDS]
        numbers = iter(await self._galil.read(*operands))
        statuses = {name: AxisStatus(*(next(numbers) for _ in OPERANDS)) for name in self._axes}
        self.positions = {name: status.position for name, status in statuses.items()}
        return statuses

    async def examine(self) -> list[str]:
        findings = []
        for name, axis in self._axes.items():
            try:
                moving, *clear = await self._galil.read(*(each + axis.axis for each in ("_BG", "_LF", "_LR")))
            except Failure as failure:
                if failure.code != "COMMAND_REFUSED":
                    raise
                findings.append(
                    f"the {self._galil.model} has no axis {axis.axis}, which the rig gives to {name}"
                )
                continue
            if moving:
                findings.append(f"{self._label(name)} is moving. Another program may be driving it")
            if not any(clear):
                findings.append(
                    f"{self._label(name)} has both limit switches active. Check their cable and CN"
                )
            elif not all(clear):
                findings.append(f"{self._label(name)} is on its {'reverse' if clear[0] else 'forward'} limit")
        return findings

    async def home(self, order: list[list[str]], speed: int, deadline: float) -> None:
        """Home one list of axes after the other."""
        async with self._motion():
            self._homed_in, session = None, self._galil.session
            for names in order:
                axes = [self._axes[name] for name in names]
                for axis in axes:
                    await self._prepare_homing(axis, speed)
                await self._run(dict.fromkeys(names), HOMED, deadline)
                for axis in axes:
                    await self._galil.tell(f"DP{axis.axis}={axis.home}")
                    if axis.travel:
                        await self._limit(
                            axis, axis.travel[0] - axis.tolerance, axis.travel[1] + axis.tolerance
                        )
            await self.read()
            self._homed_in = session

    async def move(self, targets: Mapping[str, int], speed: float | None = None) -> None:
        async with self._motion():
            await self.read()
            if self._homed_in != self._galil.session:
                raise Failure("NOT_HOMED", f"{self._label(*self._axes)} must be homed first")
            for name, target in targets.items():
                low, high = self._axes[name].travel or NO_LIMITS
                if not low <= target <= high:
                    raise Failure("LIMIT_SWITCH", f"{name} = {target} is outside its travel, {low} to {high}")
            ways = {name: abs(target - self.positions[name]) for name, target in targets.items()}
            ways = {name: way for name, way in ways.items() if way}
            length = math.hypot(*ways.values())
            speed = self._speed if speed is None else max(2, min(speed, self._speed))
            for name, way in ways.items():
                # Each axis gets its share of the profile, so that the path is straight.
                await self._set_profile(
                    self._axes[name], speed * way / length, self._acceleration * way / length
                )
                await self._galil.tell(f"PA{self._axes[name].axis}={targets[name]}")
            if ways:
                seconds = length / speed + speed / self._acceleration
                await self._run({name: targets[name] for name in ways}, ARRIVED, 2 * seconds + SLACK)

    @asynccontextmanager
    async def _motion(self) -> AsyncIterator[None]:
        """However the block ends, the axes are then at rest, or the failure says that this is not known."""
        self._galil.require_not_stopped()
        if self._is_busy:
            raise Failure("COMMAND_REFUSED", f"{self._label(*self._axes)} is already moving")
        self._is_busy = True
        try:
            try:
                await self._require_no_abort()
                yield
            except Failure as failure:
                await self._halt()
                if (
                    failure.code == "FOLLOWING_ERROR"
                ):  # hold where the shaft is, rather than push on or hang limp
                    await self._galil.tell(f"SH {self._letters(*self._axes)}")
                raise
        except asyncio.CancelledError:
            await self._halt()
            raise
        finally:
            self._is_busy = False

    async def _require_no_abort(self) -> None:
        """An abort that came while the axes stood still has left no stop code."""
        if await self._galil.read("_AB") == [0]:
            self._galil.refuse_motion(NEEDS_A_PERSON[ABORT_INPUT])
            self._galil.require_not_stopped()

    async def _halt(self) -> None:
        if await self._galil.halt(self._letters(*self._axes)):
            await self.read()

    async def _prepare_homing(self, axis: Axis, speed: int) -> None:
        await self._limit(axis, *NO_LIMITS)
        await self._set_profile(axis, speed, self._acceleration)
        letter = axis.axis
        for text in (f"ER{letter}={axis.error_limit}", f"OE{letter}={axis.off_on_error:d}", f"SH {letter}"):
            await self._galil.tell(text)
        await self._galil.tell(f"HM {letter}")

    async def _limit(self, axis: Axis, low: int, high: int) -> None:
        await self._galil.tell(f"BL{axis.axis}={low}")
        await self._galil.tell(f"FL{axis.axis}={high}")

    async def _set_profile(self, axis: Axis, speed: float, acceleration: float) -> None:
        await self._galil.tell(f"SP{axis.axis}={max(2, 2 * math.ceil(speed / 2))}")
        for command in ("AC", "DC"):
            await self._galil.tell(f"{command}{axis.axis}={max(1024, round(acceleration))}")

    async def _run(self, targets: Mapping[str, int | None], expected: int, deadline: float) -> None:
        letters = self._letters(*targets)
        try:
            await self._galil.begin(letters)
        except Failure as failure:
            if failure.data == {"error": BLOCKED_BY_LIMIT}:
                raise Failure("LIMIT_SWITCH", f"a limit switch blocks {self._label(*targets)}") from None
            raise
        await self._await_profile(list(targets), expected, deadline)
        await self._await_shafts(targets, expected)
        self._galil.rested(letters)

    async def _await_profile(self, names: list[str], expected: int, deadline: float) -> None:
        async for _ in Polling(self._galil.poll, deadline):
            if not any(status.moving for status in (await self._check(names, expected)).values()):
                return
        raise Failure(self._short, f"{self._label(*names)} did not finish in {deadline:.1f} s")

    async def _await_shafts(self, targets: Mapping[str, int | None], expected: int) -> None:
        async for _ in Polling(self._galil.poll, SETTLING_TIME):
            misses = {
                name: abs(status.error if (target := targets[name]) is None else target - status.position)
                for name, status in (await self._check(list(targets), expected)).items()
            }
            short = [name for name, miss in misses.items() if miss > self._axes[name].tolerance]
            if not short:
                return
        raise Failure(
            "FOLLOWING_ERROR", f"{self._label(short[0])} stays {misses[short[0]]} counts off its target"
        )

    async def _check(self, names: list[str], expected: int) -> dict[str, AxisStatus]:
        statuses = {name: status for name, status in (await self.read()).items() if name in names}
        self._galil.require_not_stopped()
        for name, status in statuses.items():
            if not status.moving and status.stop_code in NEEDS_A_PERSON:
                self._galil.refuse_motion(NEEDS_A_PERSON[status.stop_code])
            if found := trouble(status, expected, self._axes[name].error_limit):
                raise Failure(found[0] or self._short, f"{self._label(name)} {found[1]}")
        return statuses

    def _letters(self, *names: str) -> str:
        return "".join(self._axes[name].axis for name in names)

    def _label(self, *names: str) -> str:
        return f"{', '.join(names)} (axis {self._letters(*names)})"
