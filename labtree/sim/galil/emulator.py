"""The emulated controller on its socket: framing, time and faults."""

from __future__ import annotations

import asyncio
import math
import re
from collections import deque
from collections.abc import Mapping
from typing import Any, Literal

from labtree.sim.galil.axis import ABORT_INPUT, EmulatedAxis, Shaft
from labtree.sim.galil.commands import Interpreter, Refusal
from labtree.sim.wire import Line, Receiver, TcpEmulator, WireFault

GalilFault = Literal[
    WireFault,
    "refuse",  # the next command earns a question mark
    "limit",  # a limit switch trips halfway through what is left of the motion, and stays there
    "jam",  # the shaft sticks at that point, though it can back away
    "abort",  # the abort input goes active
    "chatter",  # a program on the controller prints a line
]

LONGEST_COMMAND = 80


class GalilEmulator(TcpEmulator):
    """A world's emulator extends this, gives the shafts by axis letter, and follows them in `moved`.

    Motion runs `speedup` times as fast as the wall clock, and goes on when a connection drops.
    """

    def __init__(
        self,
        shafts: Mapping[str, Shaft],
        speedup: float = 1.0,
        faults: Mapping[Any, int] | None = None,
        outage: float = 3.0,
    ) -> None:
        super().__init__(faults, outage)
        self.axes = {letter: EmulatedAxis(shaft) for letter, shaft in shafts.items()}
        self.interpreter = Interpreter(self.axes)
        self.commands: deque[str] = deque(maxlen=1000)
        """The latest that were received."""
        self._speedup = speedup
        self._loop = asyncio.get_running_loop()
        self._timer: asyncio.TimerHandle | None = None
        self._refuses_next = False

    def moved(self, begun: list[EmulatedAxis]) -> None:
        """Called whenever a motion or an output may have changed. `begun` have just started."""

    def now(self) -> float:
        return self._loop.time() * self._speedup

    async def close(self) -> None:
        await super().close()
        self._update()
        if self._timer:
            self._timer.cancel()

    def metrics(self) -> dict[str, float]:
        return {**super().metrics(), "axes_left_moving": sum(axis.moving for axis in self.axes.values())}

    def connected(self, line: Line) -> Receiver:
        unfinished = ""

        def receive(data: bytes) -> None:
            nonlocal unfinished
            if self.interpreter.echoes:
                line.send(data)
            *commands, unfinished = re.split("[\r;]", unfinished + data.decode("latin-1"))
            unfinished = unfinished[: LONGEST_COMMAND + 1]
            for command in commands:
                self._serve(command.strip(" \n"), line)

        return receive

    def inject(self, fault: str) -> None:
        if fault not in ("refuse", "limit", "jam", "abort", "chatter"):
            super().inject(fault)
            return
        self.injected.append(fault)
        if fault == "refuse":
            self._refuses_next = True
        elif fault == "chatter":
            mark = 0x80 if self.interpreter.marks_unsolicited else 0
            for line in self.lines:
                line.send(bytes(byte | mark for byte in b"count: 3?\r\n"))
        elif fault == "abort":
            self._update()
            self.interpreter.abort_input = True
            for axis in self.axes.values():
                axis.abort(ABORT_INPUT)
        else:
            self._obstruct(fault)
        self._update()

    def _obstruct(self, fault: str) -> None:
        moving = [axis for axis in self.axes.values() if axis.moving]
        for axis in sorted(moving, key=lambda axis: -abs(axis.profile.target - axis.commanded))[:1]:
            halfway = round((axis.commanded + axis.profile.target) / 2)
            low, high = axis.jam if fault == "jam" else axis.switches
            span = (low, halfway) if axis.profile.direction > 0 else (halfway, high)
            if fault == "jam":
                axis.jam = span
            else:
                axis.switches = span

    def _serve(self, command: str, line: Line) -> None:
        self.commands.append(command)
        self._update()
        is_refused, self._refuses_next = self._refuses_next, False
        try:
            if is_refused or len(command) > LONGEST_COMMAND:
                raise Refusal(5)
            data = self.interpreter.execute(command)
        except Refusal as refusal:
            self.interpreter.error = refusal.args[0]
            line.send(b"?")
            return
        line.send(f"{data}\r\n:".encode("ascii") if data else b":")
        self.moved(self.interpreter.begun)
        if self.interpreter.begun:
            self.motion_started()
        self._update()

    def _update(self) -> None:
        """Bring the axes up to the present, and wake up again when one of them changes by itself."""
        now = self.now()
        for axis in self.axes.values():
            axis.advance(now)
        self.moved([])
        if self._timer:
            self._timer.cancel()
        due = min(axis.next_event[0] for axis in self.axes.values())
        self._timer = None if due == math.inf else self._loop.call_at(due / self._speedup, self._update)
