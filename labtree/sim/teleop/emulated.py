"""The simulated puppet behind a real pty, and the real driver that opens it."""

from __future__ import annotations

from contextlib import ExitStack
from pathlib import Path

from labtree import Context, Duration
from labtree.drivers.puppet import SerialPuppet
from labtree.drivers.puppet.settings import Settings
from labtree.sim.teleop.body import PuppetBody
from labtree.sim.teleop.build import tuned_settings
from labtree.sim.teleop.firmware import frame_size
from labtree.sim.wire import Line, PtyEmulator, Receiver


class PuppetEmulator(PtyEmulator):
    """Its port goes and comes with the body's cable. With `split`, the frames arrive in pieces."""

    def __init__(self, body: PuppetBody, split: bool = False) -> None:
        super().__init__()
        self._body = body
        self._watching = ExitStack()
        if split:
            self.inject("split")

    async def open(self) -> None:
        await super().open()
        self._watching.enter_context(self._body.on_cable.calling(self._follow_cable))

    async def close(self) -> None:
        self._watching.close()
        await super().close()

    def connected(self, line: Line) -> Receiver:
        self._body.to_host = line.send
        self._unfinished = b""
        return self._receive

    def _receive(self, data: bytes) -> None:
        """USB keeps a short write in one piece, as the firmware needs it. A pty may not."""
        data, whole = self._unfinished + data, 0
        while (size := frame_size(data[whole:])) and whole + size <= len(data):
            whole += size
        if size is None and len(data) - whole > 1:  # no frame at all
            whole = len(data)
        self._unfinished = data[whole:]
        self._body.receive(data[:whole])

    def _follow_cable(self, is_plugged_in: bool) -> None:
        if is_plugged_in:
            self._plug_in()
        else:
            self.inject("unplug")


class EmulatedPuppet(SerialPuppet):
    """`SerialPuppet` on the emulator's port. Without a `config` file it has settings that suit the body."""

    simulated = True

    def __init__(
        self,
        context: Context,
        emulator: PuppetEmulator,
        side: str = "R",
        config: Path | None = None,
        stale_after: Duration = 0.3,
    ) -> None:
        super().__init__(context, "", side, config, stale_after)
        self.settings.file = config
        self._emulator = emulator

    async def open(self) -> None:
        self._port = self._emulator.address
        await super().open()

    def _first_settings(self) -> Settings:
        return tuned_settings()
