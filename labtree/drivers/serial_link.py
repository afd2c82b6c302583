"""A serial port for asyncio: bytes arrive on the event loop, and nothing that is sent makes it wait."""

from __future__ import annotations

import asyncio
import errno
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import serial
from serial.tools import list_ports

from labtree import Failure
from labtree.drivers.worker import Worker

PORT_DEADLINE = 5.0  # for opening, writing and closing, which take milliseconds on a sound port
READ_SLICE = 0.2
LOOP_CAN_WATCH_PORTS = sys.platform == "linux"  # which saves the wake-up of a thread for all that arrives


class SerialLink:
    """One opening of a port. Both callbacks run on the event loop, and neither runs after `close`."""

    def __init__(
        self, port: str, baud: int, on_bytes: Callable[[bytes], None], on_lost: Callable[[Failure], None]
    ) -> None:
        self._name = port
        self._on_bytes = on_bytes
        self._on_lost = on_lost
        self._port = serial.Serial(None, baud, timeout=READ_SLICE, write_timeout=1.0, exclusive=True)
        self._port.port = port
        self._loop = asyncio.get_running_loop()
        self._closing = False
        self._reader: Worker | None = None
        self._watched: int | None = None
        self._writer = Worker(f"write {port}")

    async def open(self) -> None:
        """Fails with `CONNECTION_LOST`. Call `close` in any case."""
        try:
            await self._writer.run(self._open, PORT_DEADLINE)
        except TimeoutError:
            raise Failure("CONNECTION_LOST", f"{self._name} does not open. Unplug it and try again") from None
        if self._closing:
            return
        if LOOP_CAN_WATCH_PORTS:
            self._watched = self._port.fileno()
            self._loop.add_reader(self._watched, self._read_what_waits, self._watched)
        else:
            self._reader = Worker(f"read {self._name}")
            self._reader.submit(self._keep_reading)

    def send(self, data: bytes) -> None:
        """Write `data` in one piece, after all that was sent before. Safe to call from any thread."""
        self._writer.submit(partial(self._write, data))

    async def close(self) -> None:
        """What has been sent still goes out."""
        if self._closing:
            return
        self._closing = True
        self._stop_watching()
        try:
            if self._reader:
                with suppress(OSError):
                    self._port.cancel_read()
                await self._reader.stop(lambda: None, PORT_DEADLINE)
        finally:
            await self._writer.stop(self._close, PORT_DEADLINE)

    def _open(self) -> None:
        try:
            self._port.open()
        except (OSError, ValueError) as error:
            raise Failure("CONNECTION_LOST", _why_not_open(self._name, error)) from None

    def _close(self) -> None:
        with suppress(OSError):
            self._port.close()

    def _stop_watching(self) -> None:
        if self._watched is not None:
            self._loop.remove_reader(self._watched)
            self._watched = None

    def _read_what_waits(self, file: int) -> None:
        try:
            data = os.read(file, 4096)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        if data:
            self._on_bytes(data)
        else:  # a port that has gone is always readable, and empty
            self._stop_watching()
            self._lose()

    def _keep_reading(self) -> None:
        try:
            while not self._closing:
                if first := self._port.read(1):
                    self._tell(partial(self._on_bytes, first + self._port.read(self._port.in_waiting)))
        except OSError:
            self._lose()

    def _write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except OSError:
            self._lose()

    def _lose(self) -> None:
        failure = Failure("CONNECTION_LOST", f"{self._name} has gone. Check its USB cable and its power")
        self._tell(partial(self._on_lost, failure))

    def _tell(self, callback: Callable[[], None]) -> None:
        self._loop.call_soon_threadsafe(lambda: None if self._closing else callback())


def _why_not_open(port: str, error: Exception) -> str:
    number = getattr(error, "errno", None)
    # On Windows pyserial keeps only the text of the error, and a port in use reads as "access denied".
    if number == errno.ENOENT or "FileNotFoundError" in str(error):
        present = ", ".join(sorted(each.device for each in list_ports.comports())) or "none"
        return f"there is no serial port {port}. Check its USB cable. The ports on this computer: {present}"
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return f"another program is using {port}. Close it: a serial monitor, say, or another run"
    if number == errno.EACCES:
        return f"this account may not use {port}. Add it to the port's group (often dialout) and log in again"
    return f"{port} cannot be opened as a serial port: {error}"
