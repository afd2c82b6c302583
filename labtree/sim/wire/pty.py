"""An emulator behind a real pseudo-terminal, which a driver opens as a serial port."""

from __future__ import annotations

import asyncio
import os
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from labtree.drivers.link import SerialEndpoint
from labtree.sim.wire.emulator import Emulator
from labtree.sim.wire.line import Line


class PtyEmulator(Emulator, SerialEndpoint):
    """After a `drop` it is back at once under the same name, like a USB device that is plugged in again.

    The name is a link of its own, because the system soon gives a closed pty's name to someone's terminal.
    """

    _folder: tempfile.TemporaryDirectory[str]

    @property
    def address(self) -> str:
        return os.path.join(self._folder.name, "port")

    async def open(self) -> None:
        if sys.platform == "win32":
            raise OSError("Windows has no pseudo-terminals. Use a simulated rig, or run this under WSL")
        self._folder = tempfile.TemporaryDirectory(prefix="labtree-")
        self._plug_in()

    async def close(self) -> None:
        self.hang_up()
        self._folder.cleanup()

    def inject(self, fault: str) -> None:
        super().inject(fault)
        if fault == "drop":
            self._plug_in()

    def _plug_in(self) -> None:
        import tty  # not on Windows

        loop = asyncio.get_running_loop()
        master, slave = os.openpty()
        tty.setraw(slave)  # a new pty would echo
        os.set_blocking(master, False)
        link = Path(self.address)
        link.symlink_to(os.ttyname(slave))

        def write(data: bytes) -> None:
            with suppress(BlockingIOError):  # as on a real port, what nobody reads is lost
                os.write(master, data)

        def read() -> None:
            with suppress(BlockingIOError):
                receive(os.read(master, 4096))

        def unplug() -> None:
            loop.remove_reader(master)
            link.unlink()
            os.close(master)
            os.close(slave)

        receive = self.accept(Line(write, unplug))
        loop.add_reader(master, read)
