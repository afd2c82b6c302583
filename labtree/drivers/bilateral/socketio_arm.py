"""An assistant arm over Socket.IO. docs/bilateral-wire.md has the format."""

from __future__ import annotations

import asyncio
from collections import deque
from contextlib import suppress
from typing import Annotated, Any

from labtree import Duration, Failure, Range
from labtree.drivers.bilateral.conversation import KEEP_ALIVE, SOUND, Conversation, Header, host_and_port
from labtree.drivers.bilateral.tools import Arm, Point, ToolPose
from labtree.drivers.link import TcpEndpoint
from labtree.drivers.polling import Polling
from labtree.extras import require
from labtree.planners.bilateral.vectors import vector

_REACH, _LARGEST = 10.0, 1e12
_MOST_JOINTS = 16
_WINDOW, _CONGESTED = 3, 0.05
"""With so many events unanswered, only the newest set-point goes, and only so often: TCP would queue all."""


def read_state(data: Any) -> tuple[Header, ToolPose, bool] | None:
    """Also whether the arm is moving. None if it is malformed."""
    try:
        session, number, clock, echo = (data[field] for field in Header._fields)
        tip, trocar, mount, moving = data["tip"], data["trocar"], data["mount"], data["moving"]
        lengths, others = [*tip, *trocar], [clock, echo, data["roll"], data["jaw"], *mount]
        is_sane = (
            type(session) is type(number) is int
            and type(moving) is bool
            and type(mount) is list
            and len(mount) <= _MOST_JOINTS
            and all(type(value) in (int, float) and abs(value) < _LARGEST for value in lengths + others)
            and max(map(abs, lengths)) < _REACH
        )
        if not is_sane:
            return None
        pose = ToolPose(vector(tip), vector(trocar), tuple(mount), echo, data["roll"], data["jaw"])
    except (KeyError, TypeError, ValueError):
        return None
    return Header(session, number, clock, echo), pose, moving


class SocketIoArm(Arm):
    """`address` is the arm's HOST:PORT, and `radius` that of its tool's shaft."""

    def __init__(
        self,
        address: str = "",
        radius: Annotated[float, Range(0, 0.05)] = 0.0025,
        timeout: Duration = 2.0,
        emulator: TcpEndpoint | None = None,
    ) -> None:
        if emulator is None:
            host_and_port(address)
        self.radius, self.timeout = radius, timeout
        self._address, self._emulator = address, emulator
        self._loop = asyncio.get_running_loop()
        self._pose: ToolPose | None = None
        self._client: Any = None
        self._tasks: list[asyncio.Task[None]] = []
        self._outbox: asyncio.Queue[tuple[str, dict[str, Any]]] = asyncio.Queue()
        self._talk = Conversation()
        self._unanswered: deque[float] = deque(maxlen=_WINDOW)
        self._set_point: dict[str, object] | None = None
        self._is_moving = self._is_stopped = self._is_connected = False
        self._dropped = 0

    async def open(self) -> None:
        try:
            await self._connect()
        except BaseException:
            await self._disconnect()
            raise

    async def close(self) -> None:
        try:
            with suppress(Failure):  # without set-points the arm holds still anyway
                await self.freeze()
        finally:
            await self._disconnect()

    async def reconnect(self) -> None:
        if not self._is_connected or self._pose is None or self._loop.time() - self._pose.time > SOUND:
            await self._disconnect()
            await self._connect()

    def emergency_stop(self) -> None:
        self._is_stopped = True
        with suppress(RuntimeError):  # the loop has closed, and the connection with it
            self._loop.call_soon_threadsafe(self._send, "hold")

    def metrics(self) -> dict[str, float]:
        return {"packets_dropped": self._dropped}

    def pose(self) -> ToolPose | None:
        return self._pose

    def servo(self, tip: Point, roll: float, jaw: float) -> None:
        if self._is_stopped:
            raise Failure("COMMAND_REFUSED", "the arm was emergency-stopped")
        self._require_connection()
        self._set_point = {"tip": tip, "roll": roll, "jaw": jaw}
        self._send_what_is_due()

    async def freeze(self) -> None:
        asked = self._loop.time()
        async for _ in Polling(0.01, self.timeout):
            if self._pose is not None and self._pose.time > asked and not self._is_moving:
                return
            self._require_connection()
            self._send("hold")
        raise Failure("NO_REPLY", f"the arm did not confirm rest in {self.timeout:g} s")

    def _require_connection(self) -> None:
        if not self._is_connected:
            raise Failure("CONNECTION_LOST", "the connection to the arm is broken")

    async def _connect(self) -> None:
        await asyncio.to_thread(require, "aiohttp", "bilateral")
        socketio = await asyncio.to_thread(require, "socketio", "bilateral")
        address = self._emulator.address if self._emulator else self._address
        client = self._client = socketio.AsyncClient(reconnection=False, handle_sigint=False)
        self._talk, self._outbox, self._set_point = Conversation(), asyncio.Queue(), None
        self._unanswered.clear()

        def disconnected(*_: object) -> None:
            if client is self._client:
                self._is_connected = False

        client.on("state", self._receive)
        client.on("disconnect", disconnected)
        try:
            connecting = client.connect(
                f"http://{address}", transports=["websocket"], wait_timeout=self.timeout
            )
            await asyncio.wait_for(connecting, self.timeout)
        except (socketio.exceptions.ConnectionError, OSError, ValueError, asyncio.TimeoutError) as error:
            reason = str(error) or "no answer"
            raise Failure("CONNECTION_LOST", f"cannot reach the arm at {address}: {reason}") from None
        self._is_connected = True
        self._tasks = [self._loop.create_task(job) for job in (self._write(socketio), self._keep_alive())]
        await self.freeze()

    async def _disconnect(self) -> None:
        client, self._client, self._is_connected = self._client, None, False
        while self._tasks:
            self._tasks.pop().cancel()
        if client is not None:
            try:
                with suppress(asyncio.TimeoutError):
                    await asyncio.wait_for(client.disconnect(), self.timeout)
            finally:
                if client.eio.http is not None:  # the library leaves it open if connecting was cut short
                    await client.eio.http.close()

    def _receive(self, data: object = None, *more: object) -> None:
        read = None if more else read_state(data)
        if read is not None and self._talk.accepts(read[0]):
            header, self._pose, self._is_moving = read
            while self._unanswered and self._unanswered[0] <= header.echo:
                self._unanswered.popleft()
        else:
            self._dropped += 1

    def _send_what_is_due(self) -> None:
        quiet = self._loop.time() - self._talk.spoke
        if len(self._unanswered) < _WINDOW or quiet >= _CONGESTED:
            if self._set_point is not None:
                self._send("servo", **self._set_point)
            elif quiet >= KEEP_ALIVE:
                self._send("poll")

    def _send(self, event: str, **fields: object) -> None:
        self._set_point = None  # a hold overtakes it
        if self._is_connected:
            header = self._talk.next_header()
            self._unanswered.append(header.clock)
            self._outbox.put_nowait((event, header._asdict() | fields))

    async def _write(self, socketio: Any) -> None:
        client, outbox = self._client, self._outbox
        with suppress(socketio.exceptions.SocketIOError):
            while True:
                event, data = await outbox.get()
                if not (self._is_stopped and event == "servo"):
                    await client.emit(event, data)
        self._is_connected = False

    async def _keep_alive(self) -> None:
        while True:
            await asyncio.sleep(KEEP_ALIVE)
            self._send_what_is_due()
