"""Serves the page, its scripts and its WebSocket, to the holder of this run's token alone."""

from __future__ import annotations

import asyncio
import hmac
import json
import logging
import re
import secrets
import socket
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from pathlib import Path

from aiohttp import WSMsgType, web
from aiohttp.typedefs import Handler

from labtree.language.problems import TreeError
from labtree.language.textfile import read_text
from labtree.views.live.connection import Message, as_json
from labtree.views.web.address import Address
from labtree.views.web.frames import Frames, Source, facts

_STATIC = Path(__file__).with_name("static")
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_FILE_NAME = re.compile(r"[\w-][\w. -]*")
_FRAME_PERIOD = 0.05
_HEARTBEAT = 1.0
_LONGEST_REQUEST = 1 << 15
_TIME_TO_CLOSE = 0.5
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}
# Trusted types make the browser itself refuse to read any text as HTML, in users' panels too.
_POLICY = (
    "default-src 'none'; script-src 'self' 'nonce-{nonce}'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'"
)

_log = logging.getLogger(__name__)
_log.addHandler(logging.NullHandler())
_log.propagate = False  # a stranger's malformed request is not worth a traceback on the operator's terminal


@contextmanager
def serving(open_source: Callable[[], Source], panels: dict[str, str], address: Address) -> Iterator[str]:
    """Gives the page's URL, and serves it on a thread. Raises `OSError` if it cannot listen."""
    family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
    with socket.create_server(address, family=family) as listener:
        address = address._replace(port=listener.getsockname()[1])
        server = _Server(open_source, panels, address)
        stop: Future[None] = Future()
        thread = threading.Thread(
            target=lambda: asyncio.run(server.serve(listener, stop)), name="labtree web", daemon=True
        )
        thread.start()
        try:
            yield f"http://{address.for_browser}/?token={server.token}"
        finally:
            stop.set_result(None)
            thread.join()


class _Server:
    def __init__(self, open_source: Callable[[], Source], panels: dict[str, str], address: Address) -> None:
        self.token = secrets.token_urlsafe(24)
        self._open_source, self._address = open_source, address
        self._panel_folders = {str(i): Path(file).parent for i, file in enumerate(panels.values())}
        self._visits: set[_Visit] = set()

    async def serve(self, listener: socket.socket, stop: Future[None]) -> None:
        app = web.Application(middlewares=[self._guard])
        # The token is part of each path, since a cookie would go to every other port of this machine too.
        app.router.add_get("/", self._page)
        app.router.add_get("/{token}/socket", self._socket)
        app.router.add_get("/{token}/{name}", self._file)
        app.router.add_get("/{token}/panels/{panel}/{name}", self._file)
        runner = web.AppRunner(app, access_log=None, logger=_log, shutdown_timeout=_TIME_TO_CLOSE)
        await runner.setup()
        await web.SockSite(runner, listener).start()
        await asyncio.wrap_future(stop)
        goodbyes = (asyncio.wait_for(visit.say_goodbye(), _TIME_TO_CLOSE) for visit in self._visits)
        await asyncio.gather(*goodbyes, return_exceptions=True)
        await runner.cleanup()

    @web.middleware
    async def _guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        if not self._address.admits(request.headers.get("Host", ""), request.headers.get("Origin")):
            raise web.HTTPForbidden(text="This request comes from another site.")
        token = request.match_info.get("token") or request.query.get("token", "")
        if not hmac.compare_digest(ascii(token), ascii(self.token)):
            raise web.HTTPForbidden(text="Open the whole address that labtree printed. Each run has its own.")
        return await handler(request)

    async def _page(self, request: web.Request) -> web.Response:
        nonce = secrets.token_hex(16)
        text = (
            (_STATIC / "index.html").read_text("utf-8").replace("TOKEN", self.token).replace("NONCE", nonce)
        )
        headers = {**_HEADERS, "Content-Security-Policy": _POLICY.format(nonce=nonce)}
        return web.Response(text=text, content_type="text/html", headers=headers)

    async def _file(self, request: web.Request) -> web.Response:
        name, panel = request.match_info["name"], request.match_info.get("panel")
        folder = _STATIC if panel is None else self._panel_folders.get(panel)
        if folder and _FILE_NAME.fullmatch(name) and (kind := _TYPES.get(Path(name).suffix)):
            with suppress(TreeError):
                return web.Response(text=read_text(str(folder / name)), content_type=kind, headers=_HEADERS)
        raise web.HTTPNotFound

    async def _socket(self, request: web.Request) -> web.WebSocketResponse:
        channel = web.WebSocketResponse(max_msg_size=_LONGEST_REQUEST, compress=False)
        await channel.prepare(request)
        visit = _Visit(channel, self._open_source())
        self._visits.add(visit)
        try:
            await visit.converse()
        finally:
            self._visits.discard(visit)
        return channel


class _Visit:
    """One open page. It gets a frame only once it has taken the last, so a frozen tab costs nothing."""

    def __init__(self, channel: web.WebSocketResponse, source: Source) -> None:
        self._channel, self._source = channel, source
        self._frames = Frames(source)
        self._is_ready = asyncio.Event()
        self._tasks: set[asyncio.Task[None]] = set()

    async def converse(self) -> None:
        await self._send({"facts": facts(self._source)})
        self._tasks.add(asyncio.create_task(self._send_frames()))
        try:
            async for message in self._channel:
                request = _parsed(message.data) if message.type is WSMsgType.TEXT else {}
                if request.get("do") == "next":
                    self._is_ready.set()
                else:
                    task = asyncio.create_task(self._reply(request.get("id"), self._source.control(request)))
                    self._tasks.add(task)
                    task.add_done_callback(self._tasks.discard)
        finally:
            for task in self._tasks:
                task.cancel()

    async def say_goodbye(self) -> None:
        await self._send({"frame": self._frames.next()})
        await self._channel.close()

    async def _send_frames(self) -> None:
        loop, sent_at = asyncio.get_running_loop(), 0.0
        try:
            while True:
                frame = self._frames.next()
                if frame or loop.time() - sent_at > _HEARTBEAT:
                    self._is_ready.clear()
                    sent_at = loop.time()
                    await self._send({"frame": frame})
                    await asyncio.gather(self._is_ready.wait(), asyncio.sleep(_FRAME_PERIOD))
                else:
                    await asyncio.sleep(_FRAME_PERIOD)
        except Exception:
            await self._channel.close()  # a page that has stopped changing must not look live
            raise

    async def _reply(self, number: object, reply: Future[Message]) -> None:
        message = await asyncio.wrap_future(reply)
        await self._send({"id": number if type(number) is int else None, **message})

    async def _send(self, message: Message) -> None:
        with suppress(ConnectionError):
            await self._channel.send_str(as_json(message))


def _parsed(text: str) -> Message:
    with suppress(ValueError, RecursionError):
        if isinstance(request := json.loads(text), dict):
            return request
    return {}
