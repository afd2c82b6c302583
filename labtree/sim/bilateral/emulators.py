"""The console and the arms on real loopback sockets, which share no wire code with the drivers."""

from __future__ import annotations

import asyncio
import math
import struct
import zlib
from collections import deque
from collections.abc import Callable, Mapping
from typing import Any, Literal, cast

from labtree import Device, Duration
from labtree.drivers.bilateral.masters import Cue
from labtree.drivers.bilateral.udp_masters import UdpEndpoint
from labtree.drivers.link import TcpEndpoint
from labtree.drivers.pacing import Pacing
from labtree.extras import require
from labtree.planners.bilateral.vectors import ZERO, vector
from labtree.sim.bilateral.world import World
from labtree.sim.wire.tcp import LOOPBACK

Fault = Literal[
    "silence",  # nothing gets through for `outage`
    "late",  # commands are held back for `outage`, and then all arrive
    "drop",  # the connection is cut, or the console forgets its session
    "replay",  # from now on, an old state follows each new one
    "garble",  # from now on, a damaged state follows each new one
]


class _Peer(Device):
    """`faults` maps a fault to the time, from the first engagement, at which it strikes."""

    simulated = True

    def __init__(self, world: World, faults: Mapping[Fault, float] | None, outage: float) -> None:
        self.injected: list[str] = []
        self.late_commands = 0
        self._world, self._planned, self._outage = world, dict(faults or {}), outage
        self._loop = asyncio.get_running_loop()
        self._address = ""
        self._deaf_until = self._held_until = -math.inf
        self._held: list[Callable[[], None]] = []
        self._old: deque[Any] = deque(maxlen=20)
        self._forget()

    @property
    def address(self) -> str:
        return self._address

    def inject(self, fault: Fault) -> None:
        self.injected.append(fault)
        if fault == "silence":
            self._deaf_until = self._loop.time() + self._outage
        elif fault == "late":
            self._held_until = self._loop.time() + self._outage
        elif fault == "drop":
            self._forget()

    def heal(self) -> None:
        """End an outage early."""
        self._deaf_until = self._held_until = -math.inf

    def metrics(self) -> dict[str, float]:
        return {"faults_injected": len(self.injected)}

    def _forget(self) -> None:
        self._session: int | None = None
        self._heard = self._sent = 0
        self._echo = 0.0

    def _arrive(self, command: Callable[[], None]) -> None:
        for fault in [fault for fault, time in self._planned.items() if time <= self._world.session_time]:
            del self._planned[fault]
            self.inject(fault)
        if self._loop.time() >= self._deaf_until:
            self._held.append(command)
        while self._held and self._loop.time() >= self._held_until:
            self._held.pop(0)()

    def _is_new(self, session: int, number: int, clock: float) -> bool:
        if session != self._session:
            self._forget()
            self._session = session
        elif number <= self._heard:
            return False
        self._heard, self._echo = number, clock
        return True

    def _is_prompt(self, echo: float) -> bool:
        is_prompt = self._loop.time() - echo <= self._world.watchdog
        self.late_commands += not is_prompt
        return is_prompt

    def _with_mischief(self, state: Any, damaged: Any) -> list[Any]:
        self._old.append(state)
        extras = {"replay": self._old[0], "garble": damaged}
        return [state, *(extra for fault, extra in extras.items() if fault in self.injected)]


class ConsoleEmulator(_Peer, UdpEndpoint, asyncio.DatagramProtocol):
    def __init__(
        self, world: World, faults: Mapping[Fault, Duration] | None = None, outage: Duration = 1.0
    ) -> None:
        super().__init__(world, faults, outage)

    async def open(self) -> None:
        self._socket, _ = await self._loop.create_datagram_endpoint(lambda: self, local_addr=(LOOPBACK, 0))
        self._address = f"{LOOPBACK}:{self._socket.get_extra_info('sockname')[1]}"
        self._streaming = self._loop.create_task(self._stream())

    async def close(self) -> None:
        await asyncio.sleep(0.01)  # the driver's last packets are still in the socket
        self._streaming.cancel()
        self._socket.close()
        await asyncio.sleep(0)

    def datagram_received(self, data: bytes, addr: tuple[str | Any, int]) -> None:
        if (
            len(data) == 81
            and data[:4] == b"LTF1"
            and zlib.crc32(data[:77]) == struct.unpack("<I", data[77:])[0]
        ):
            self._arrive(lambda: self._obey(data, addr))

    def _obey(self, data: bytes, sender: tuple[str, int]) -> None:
        session, number, clock, echo, cue, *forces = struct.unpack("<IIddB6d", data[4:77])
        if self._is_new(session, number, clock):
            self._listener = sender
            if cue == 0:
                self._world.drive_masters((ZERO, ZERO), Cue.FREE)
            elif cue in (1, 2) and all(map(math.isfinite, forces)) and self._is_prompt(echo):
                self._world.drive_masters((vector(forces[:3]), vector(forces[3:])), Cue(cue))

    async def _stream(self) -> None:
        async for _ in Pacing(0.005):
            if self._session is not None and self._loop.time() >= self._deaf_until:
                state = self._world.console()
                self._sent += 1
                header = struct.pack("<IIdd", self._session, self._sent, state.time, self._echo)
                body = b"LTS1" + header + struct.pack("<d?", state.scale, state.finished)
                for hand in state.hands:
                    body += struct.pack(
                        "<8d?", *hand.position, hand.roll, hand.grip, *hand.force, hand.clutch
                    )
                packet = body + struct.pack("<I", zlib.crc32(body))
                for each in self._with_mischief(packet, packet[:8] + b"\xff" * 4 + packet[12:]):
                    self._socket.sendto(each, self._listener)


class ArmEmulator(_Peer, TcpEndpoint):
    def __init__(
        self,
        world: World,
        tool: Literal["left", "right"],
        faults: Mapping[Fault, Duration] | None = None,
        outage: Duration = 1.0,
    ) -> None:
        super().__init__(world, faults, outage)
        self._body = world.arms[tool == "right"]
        self._connections: list[asyncio.Transport] = []
        self._replies: list[tuple[str, Any]] = []

    async def open(self) -> None:
        socketio = await asyncio.to_thread(require, "socketio", "bilateral")
        web = await asyncio.to_thread(require, "aiohttp.web", "bilateral")
        self._server = socketio.AsyncServer(async_mode="aiohttp", async_handlers=False, monitor_clients=False)
        self._server.on("connect", self._connected)
        self._server.on("*", self._event)
        application = web.Application()
        self._server.attach(application)
        self._runner = web.AppRunner(application, access_log=None, shutdown_timeout=1.0)
        await self._runner.setup()
        await web.TCPSite(self._runner, LOOPBACK, 0).start()
        self._address = f"{LOOPBACK}:{self._runner.addresses[0][1]}"

    async def close(self) -> None:
        self._hang_up()
        await self._runner.cleanup()

    def inject(self, fault: Fault) -> None:
        super().inject(fault)
        if fault == "drop":
            self._hang_up()

    def _hang_up(self) -> None:
        while self._connections:
            self._connections.pop().abort()

    def _connected(self, sid: str, environ: dict[str, Any]) -> None:
        self._connections.append(cast(asyncio.Transport, environ["aiohttp.request"].transport))

    async def _event(self, event: str, sid: str, data: Any) -> None:
        self._arrive(lambda: self._obey(event, sid, data))
        while self._replies:
            sid, state = self._replies.pop(0)
            await self._server.emit("state", state, to=sid)

    def _obey(self, event: str, sid: str, data: dict[str, Any]) -> None:
        if not self._is_new(data["session"], data["number"], data["clock"]):
            return
        now, body = self._world.advance(), self._body
        if event == "hold":
            body.hold()
        elif event == "servo" and self._is_prompt(data["echo"]):
            self._world.drive_arm(body, vector(data["tip"]), data["roll"], data["jaw"])
        self._sent += 1
        tip, trocar, mount, _, roll, jaw = body.pose(now)
        state = {"session": self._session, "number": self._sent, "clock": now, "echo": self._echo}
        pose = {
            "tip": tip,
            "trocar": trocar,
            "mount": mount,
            "roll": roll,
            "jaw": jaw,
            "moving": body.is_moving,
        }
        damaged = {**state, **pose, "number": 2**31, "tip": [math.nan, 0, "0"]}
        self._replies += [(sid, each) for each in self._with_mischief({**state, **pose}, damaged)]
