"""Makes a run attachable: listens for viewers, lets in those who know the password, and obeys them."""

from __future__ import annotations

import hmac
import os
import socket
import threading
import time
from concurrent.futures import Future
from contextlib import nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import Any

from labtree.engine.run import Run
from labtree.views.description import describe
from labtree.views.live import directory
from labtree.views.live.connection import Connection, Message
from labtree.views.live.controls import obey, reply
from labtree.views.live.feed import Feed
from labtree.views.live.panels import panel_of
from labtree.views.live.past import Past

_CATCH_UP = 0.25
_LONGEST_REQUEST = 1 << 18
_MOST_CONNECTIONS = 32
_TIME_FOR_PASSWORD = 5.0
_TIME_FOR_WATCHER = 1.5
_TIME_FOR_LAST_EVENTS = 3.0


class Host:
    """Raises `OSError` if it cannot listen. Make it before the run starts, and `close` it afterwards."""

    def __init__(self, run: Run) -> None:
        folder = directory.private_folder()
        self._run = run
        self._path = folder / f"{os.getpid()}-{os.urandom(3).hex()}.json"
        self._listener, address = _listen(self._path.with_suffix(".sock"))
        self.card = directory.Card(
            pid=os.getpid(),
            name=run.workflow.name,
            file=os.path.realpath(run.workflow.files[-1]),
            folder=os.getcwd(),
            started=time.time(),
            address=address,
            password=os.urandom(16).hex(),
            countersign=os.urandom(16).hex(),
        )
        devices = run.workflow.rig.devices
        self._greeting = {
            "countersign": self.card.countersign,
            "description": describe(run),
            "panels": {name: panel for name, spec in devices.items() if (panel := panel_of(spec.driver))},
        }
        self._feeds: set[Feed] = set()
        self._has_viewer = threading.Event()
        self._room = threading.Semaphore(_MOST_CONNECTIONS)
        self._is_closing = False
        is_awaited = directory.take_watcher(folder)
        try:
            directory.publish(self.card, self._path)
        except OSError:
            self._listener.close()
            directory.withdraw(self._path)
            raise
        self._past = Past(run.events)
        self._thread = threading.Thread(target=self._accept, name="labtree host", daemon=True)
        self._thread.start()
        if is_awaited:
            self._has_viewer.wait(_TIME_FOR_WATCHER)

    def close(self) -> None:
        self._is_closing = True
        with suppress(OSError):
            self.card.connect(timeout=0.1).close()  # wakes `accept`
        directory.withdraw(self._path)
        self._thread.join()
        deadline, feeds = time.monotonic() + _TIME_FOR_LAST_EVENTS, self._feeds.copy()
        for feed in feeds:
            feed.end()
        for feed in feeds:
            while feed.is_alive() and not feed.is_stalled and time.monotonic() < deadline:
                feed.join(0.05)
        self._past.close()

    def _accept(self) -> None:
        with self._listener:
            self._listener.settimeout(_CATCH_UP)
            while not self._is_closing:
                self._past.catch_up()
                try:
                    connected, _ = self._listener.accept()
                except TimeoutError:
                    continue
                except OSError:  # such as too many open files
                    time.sleep(_CATCH_UP)
                    continue
                if not self._is_closing and self._room.acquire(blocking=False):
                    serve = partial(self._serve, connected)
                    threading.Thread(target=serve, name="labtree viewer", daemon=True).start()
                else:
                    connected.close()

    def _serve(self, connected: socket.socket) -> None:
        try:
            with connected, suppress(OSError):
                connection = Connection(connected, _LONGEST_REQUEST)
                hello = connection.receive(_TIME_FOR_PASSWORD)
                if hmac.compare_digest(ascii(hello.get("password")), ascii(self.card.password)):
                    with self._run.attended() if hello.get("attends") is True else nullcontext():
                        self._converse(connection)
        finally:
            self._room.release()

    def _converse(self, connection: Connection) -> None:
        feed = Feed(self._run, self._past, connection, self._greeting, self._has_viewer.set)
        feed.start()
        self._feeds.add(feed)
        if self._is_closing:
            feed.end()
        try:
            while True:
                request = connection.receive()
                obey(self._run, request).add_done_callback(partial(_reply, feed, request))
        finally:
            connection.hang_up()
            feed.end()
            feed.join()
            self._feeds.discard(feed)


def _reply(feed: Feed, request: Message, outcome: Future[Any]) -> None:
    if type(number := request.get("id")) is int:
        feed.reply({"id": number, **reply(outcome)})


def _listen(path: Path) -> tuple[socket.socket, str | int]:
    if hasattr(socket, "AF_UNIX"):
        with suppress(OSError):  # the path is too long for a socket, or its file system cannot hold one
            return socket.create_server(str(path), family=socket.AF_UNIX), str(path)
    listener = socket.create_server(("127.0.0.1", 0))
    return listener, listener.getsockname()[1]
