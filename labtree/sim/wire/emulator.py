"""What every emulator has in common: its connections, and faults on demand."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, Literal

from labtree import Device
from labtree.sim.wire.line import Line

WireFault = Literal[
    "split",  # from now on, replies come in pieces
    "late",  # requests take effect, but replies are held back for `outage`
    "silence",  # the present connections carry nothing for `outage`
    "drop",  # the present connections are cut
    "unplug",  # as drop, and no new one lasts
]

Receiver = Callable[[bytes], None]


class Emulator(Device, ABC):
    """`faults` maps a fault to the number of the motion, from 1, during which it strikes.

    `outage` is in seconds of the wall clock. An emulator runs on the event loop, like the world it acts on.
    """

    simulated = True

    def __init__(self, faults: Mapping[Any, int] | None = None, outage: float = 3.0) -> None:
        self.lines: list[Line] = []
        self.motions = 0
        self.injected: list[str] = []
        self._planned = dict(faults or {})
        self._outage = outage

    @abstractmethod
    def connected(self, line: Line) -> Receiver:
        """A host has connected. Return what is to receive its bytes, which come cut anywhere."""

    def inject(self, fault: str) -> None:
        """Cause a fault now. An emulator with faults of its own extends this, and passes the others on."""
        if fault == "split":
            for line in self.lines:
                line.splits = True
        elif fault in ("late", "silence"):
            for line in self.lines:
                (line.hold if fault == "late" else line.deafen)(self._outage)
        elif fault in ("drop", "unplug"):
            self.hang_up()
        else:
            raise ValueError(f"{type(self).__name__} has no fault {fault!r}")
        self.injected.append(fault)

    def plan(self, fault: str, motion: int | None = None) -> None:
        """Have a fault strike during a motion, by default the next."""
        self._planned[fault] = motion or self.motions + 1

    def motion_started(self) -> None:
        """For the emulator to call once it has started a motion and has sent any acknowledgement."""
        self.motions += 1
        for fault in [fault for fault, motion in self._planned.items() if motion == self.motions]:
            self.inject(fault)

    def hang_up(self) -> None:
        for line in list(self.lines):
            self.forget(line)
            line.hang_up()

    def accept(self, line: Line) -> Receiver:
        """For the transport to call with each new connection."""
        line.splits = "split" in self.injected
        self.lines.append(line)
        receive = self.connected(line)
        return lambda data: receive(data) if line in self.lines and not line.is_deaf else None

    def forget(self, line: Line) -> None:
        line.close()
        if line in self.lines:
            self.lines.remove(line)

    def metrics(self) -> dict[str, float]:
        return {"faults_injected": len(self.injected)}
