"""The world that the simulated devices share: its options, its clock and its account of the run."""

from __future__ import annotations

import asyncio
from functools import partial
from typing import Annotated

from labtree import Context, Device, Duration, Range
from labtree.sim.mosquito.dice import Dice
from labtree.sim.mosquito.dissection import Dissection
from labtree.sim.mosquito.drive import Drive
from labtree.sim.mosquito.geometry import Vector
from labtree.sim.mosquito.machine import Machine
from labtree.sim.mosquito.odds import Odds
from labtree.sim.mosquito.pace import StagePace
from labtree.sim.violations import Violations

Chance = Annotated[float, Range(0, 1)]


class World(Device):
    """The truth of the mosquito line. The defaults are calibrated to the paper, and frozen."""

    simulated = True

    def __init__(
        self,
        context: Context,
        pick_works: Chance = 26 / 30,
        place_works: Chance = 0.80,
        decapitate_works: Chance = 0.67,
        squeeze_works: Chance = 0.75,
        collect_misses: Chance = 0.02,
        hopeless: Chance = 1 / 3,
        recut_works: Chance = 0.0,
        neck_hidden: Chance = 0.5,
        empty: Chance = 0.05,
        obstructed: Chance = 0.0,
        stage_speed: Annotated[float, Range(1)] = 12_700,
        cut_time: Duration = 0.6,
        replace_time: Duration = 3.0,
        reseat_time: Duration = 2.5,
        speedup: Annotated[float, Range(0.001)] = 1.0,
    ) -> None:
        self.cut_time = cut_time
        self.emergency_stopped = False
        self._violations = Violations(context)
        self._obstructed = obstructed
        self.speedup = speedup
        self._loop = asyncio.get_running_loop()
        self._opened_at = self._duration = 0.0
        self._tools_left_down = 0
        self._pace = StagePace(stage_speed, replace_time, reseat_time, cut_time)

        self.dice = Dice(context.seed)
        works = {
            "pick": pick_works,
            "place": place_works,
            "decapitate": decapitate_works,
            "squeeze": squeeze_works,
            "collect": 1 - collect_misses,
        }
        odds = Odds(self.dice, works, hopeless, neck_hidden, empty, recut_works)
        self.machine = Machine(self.now, self._violations.add)
        self.dissection = Dissection(self.machine, odds, partial(context.emit, "truth"))

    def now(self) -> float:
        """The world's time, which runs `speedup` times as fast as the run's clock."""
        return self._loop.time() * self.speedup

    async def sleep(self, seconds: float) -> None:
        await asyncio.sleep(seconds / self.speedup)

    def roll(self, step: str) -> float:
        return self.dice.roll(self.dissection.turn, step)

    def is_obstructed(self, tool: Drive[float]) -> bool:
        """Whether something will stop the working stroke that `tool` is about to make."""
        return self._obstructed > 0 and self.roll(f"{tool.name} obstructed") < self._obstructed

    def stage_seconds(self, target: Vector) -> float:
        """How long a move of the stage that starts now will take."""
        mosquito = self.dissection.held or self.dissection.body_at(0)
        recovering = mosquito is not None and "place" in mosquito.tries
        return self._pace.seconds(self.machine.stage.position, target, self.now(), recovering=recovering)

    async def open(self) -> None:
        self._opened_at = self.now()

    async def close(self) -> None:
        self._duration = self.now() - self._opened_at
        self.dissection.end()
        down = self.machine.tools_down()
        self._tools_left_down = len(down)
        # An emergency stop is meant to leave everything where it is.
        if not self.emergency_stopped:
            for tool in down:
                self._violations.add(f"the run ended with the {tool} in a slot")

    def emergency_stop(self) -> None:
        self.emergency_stopped = True

    def metrics(self) -> dict[str, float]:
        totals = self.dissection.totals
        return {
            "mosquitoes": self.dissection.mosquitoes,
            "picked": totals["pick"],
            "placed": totals["place"],
            "decapitated": totals["decapitate"],
            "squeezed": totals["squeeze"],
            "glands": totals["collect"],
            "glands_per_hour": 3600 * totals["collect"] / self._duration if self._duration else 0.0,
            "tools_left_down": self._tools_left_down,
            "violations": self._violations.count,
        }
