"""A puppet on a serial port."""

from __future__ import annotations

from pathlib import Path

from labtree import Context, Duration
from labtree.drivers.examinable import Examinable
from labtree.drivers.puppet.puppet import Puppet
from labtree.drivers.puppet.readings import named
from labtree.drivers.serial_link import SerialLink

_BAUD = 115200
_FIRST_WORDS = 3.0


class SerialPuppet(Puppet, Examinable):
    """`config` is its ini file: by default `arm_L.ini` or `arm_R.ini` in the current folder."""

    def __init__(
        self,
        context: Context,
        port: str,
        side: str = "R",
        config: Path | None = None,
        stale_after: Duration = 0.3,
    ) -> None:
        super().__init__(context, side, config or Path(f"arm_{side[:1].upper()}.ini"), stale_after)
        self._port = port
        self._link: SerialLink | None = None

    async def examine(self) -> list[str]:
        await self.open()
        await self.connect(_FIRST_WORDS)
        dead = self.readings.joints_that_are("Disconnected")
        return (
            [f"no encoder answers at {named(dead)}. Check the wiring, and restart the puppet"] if dead else []
        )

    async def _attach(self) -> None:
        self._link = SerialLink(self._port, _BAUD, self._receive, self._fail)
        try:
            await self._link.open()
        except BaseException:
            self.limp()  # a halt may have come just as the port opened
            await self._detach()
            raise

    async def _detach(self) -> None:
        link, self._link = self._link, None
        if link:
            await link.close()

    def _send(self, frame: bytes) -> None:
        if link := self._link:
            link.send(frame)
