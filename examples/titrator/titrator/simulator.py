"""The titrator's insides and the chemistry in its cup. Only this file knows what the samples hold."""

import asyncio
import random
from collections.abc import Sequence
from typing import Annotated

from labtree import Context, Device, Failure, Range

from titrator.device import Status, Titrator

Chance = Annotated[float, Range(0, 1)]

SYRINGE, DROP = 10_000, 50  # volumes are in µl
ALIQUOT, WATER, CUP = 10_000, 40_000, 80_000
TITRANT, PKA = 0.1, 4.76  # mol/l of sodium hydroxide; acetic acid


def ph_of(acid: float, base: float) -> float:
    """The pH at which the charges balance, for these concentrations in mol/l."""
    low, high = 0.0, 14.0
    while high - low > 1e-4:
        ph = (low + high) / 2
        anions = acid / (1 + 10 ** (PKA - ph)) + 10 ** (ph - 14)
        low, high = (ph, high) if base + 10**-ph > anions else (low, ph)
    return low


class Bench(Device):
    """`acids` has mol/l for each sample. A dose may block the tip, and a reading may meet a bubble."""

    simulated = True

    def __init__(
        self,
        context: Context,
        acids: Sequence[float] = (),
        blocks: Chance = 0,
        bubbles: Chance = 0,
        speedup: Annotated[float, Range(1, 10_000)] = 1,
    ) -> None:
        self.state, self.syringe, self.added, self.reading = "done", SYRINGE, 0, 7.0
        self.is_stirring = self._is_off = self._is_blocked = self._has_bubble = False
        self._context, self._random = context, random.Random(context.seed)
        self._acids, self._blocks, self._bubbles, self._speedup = acids, blocks, bubbles, speedup
        self._acid, self._aliquots = 0.0, 0
        self._violations: set[str] = set()
        self._work: asyncio.Task[None] | None = None

    def take(self, command: str, number: int) -> bool:
        """Whether the command was accepted."""
        if command in ("STOP", "OFF"):
            if self._work:
                self._work.cancel()
            self.state = "done"
            if command == "OFF":
                self._is_off, self.is_stirring = True, False
        elif command == "RESET":
            self._is_off = False
        elif command != "STATUS":
            is_known = command in ("SAMPLE", "DOSE", "READ", "FILL", "FLUSH", "STIR")
            if self._is_off or self.state == "busy" or not is_known:
                return False
            self.state = "busy"
            self._work = asyncio.create_task(self._do(command, number))
        return True

    async def close(self) -> None:
        if self.state == "busy" or self.is_stirring:
            self._violate("the titrator was left running")
        self.take("OFF", 0)

    def metrics(self) -> dict[str, float]:
        return {"aliquots": self._aliquots, "violations": len(self._violations)}

    async def _do(self, command: str, number: int) -> None:
        await self._pass({"SAMPLE": 20, "FILL": 10, "FLUSH": 5, "READ": 3}.get(command, 0.2))
        ending = "done"
        if command == "SAMPLE":
            self._acid = self._acids[number - 1] if 0 < number <= len(self._acids) else 0
            self.added, self._aliquots = 0, self._aliquots + 1
        elif command == "DOSE":
            ending = await self._dose(number)
        elif command == "READ":
            ending = self._read()
        elif command == "FILL":
            self.syringe = SYRINGE
        elif command == "FLUSH":
            self.syringe, self._is_blocked = max(self.syringe - 500, 0), False
        elif command == "STIR":
            self.is_stirring, self._has_bubble = bool(number), self._has_bubble and bool(number)
        self.state = ending

    async def _dose(self, total: int) -> str:
        self._is_blocked |= self._random.random() < self._blocks
        while self.added < total:
            if self._is_blocked or not self.syringe:
                return "blocked" if self._is_blocked else "empty"
            await self._pass(0.1)
            drop = min(DROP, total - self.added, self.syringe)
            self.added, self.syringe = self.added + drop, self.syringe - drop
            if ALIQUOT + WATER + self.added > CUP:
                self._violate("the cup overflowed")
            if not self.is_stirring:
                self._violate("titrant went into an unstirred cup")
        return "done"

    def _read(self) -> str:
        self._has_bubble |= self._random.random() < self._bubbles
        volume = ALIQUOT + WATER + self.added
        ph = ph_of(self._acid * ALIQUOT / volume, TITRANT * self.added / volume)
        self.reading = round(self._random.gauss(ph, 0.5 if self._has_bubble else 0.01), 2)
        return "unstable" if self._has_bubble else "done"

    async def _pass(self, seconds: float) -> None:
        await asyncio.sleep(seconds / self._speedup)

    def _violate(self, what: str) -> None:
        if what not in self._violations:
            self._violations.add(what)
            self._context.log(f"violation: {what}")


class SimulatedTitrator(Titrator):
    """Goes to the bench with no wire between, so it runs on the virtual clock."""

    simulated = True

    def __init__(self, context: Context, bench: Bench) -> None:
        super().__init__(context, poll=0.5)
        self._bench = bench

    async def request(self, command: str, number: int = 0) -> Status:
        bench = self._bench
        if not bench.take(command, number):
            raise Failure("COMMAND_REFUSED", f"the titrator refused {command}")
        return Status(bench.state, bench.syringe / 1000, bench.added / 1000, bench.reading)

    async def close(self) -> None:
        self.emergency_stop()

    def emergency_stop(self) -> None:
        self._bench.take("OFF", 0)
