"""The transport through gclib, the library that comes with Galil's installer."""

from __future__ import annotations

import importlib
from contextlib import suppress
from functools import partial
from types import ModuleType
from typing import Any

from labtree.drivers.galil.transport import REPLY_FORMAT, Transport
from labtree.drivers.worker import Worker


def import_gclib() -> ModuleType | None:
    try:
        return importlib.import_module("gclib")
    except (ImportError, OSError):  # the second if the wrapper is there but its shared libraries are not
        return None


class GclibTransport(Transport):
    """A gclib connection serves one thread, so interruptions get a connection and a thread of their own."""

    def __init__(self, address: str, timeout: float, gclib: ModuleType) -> None:
        super().__init__(address, timeout)
        self._gclib = gclib
        self._main: Any = gclib.py()
        self._spare: Any = gclib.py()
        self._interrupter = Worker("gclib interruptions")

    def open(self) -> None:
        self._connect(self._main)
        for text in REPLY_FORMAT:
            self.command(text)
        self._interrupter.submit(partial(self._connect, self._spare)).result()

    def command(self, text: str) -> str | None:
        try:
            return str(self._main.GCommand(text))
        except self._gclib.GclibError as error:  # it carries no code, only words
            if "question mark" in str(error):
                return None
            raise (self.silent() if "timed out" in str(error) else self.lost(error)) from None

    def interrupt(self, text: str) -> None:
        self._interrupter.submit(partial(self._spare.GCommand, text))

    def close(self) -> None:
        self._disconnect(self._main)
        self._interrupter.end_after(partial(self._disconnect, self._spare)).result()

    def _connect(self, connection: Any) -> None:
        milliseconds = max(1, round(self.timeout * 1000))
        try:
            connection.GOpen(f"{self.address} --direct --timeout {milliseconds}")
            connection.GTimeout(milliseconds)
        except self._gclib.GclibError as error:
            raise self.unreachable(error) from None

    def _disconnect(self, connection: Any) -> None:
        with suppress(self._gclib.GclibError):
            connection.GClose()
