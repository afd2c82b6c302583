"""A viewer's hold on a run in another process."""

from __future__ import annotations

import hmac
import itertools
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from labtree.version import __version__
from labtree.views.description import outline_of
from labtree.views.live.connection import Connection, Message, as_json
from labtree.views.live.directory import Card
from labtree.views.live.scene import Scene
from labtree.views.wire import decode

_LONGEST_MESSAGE = 1 << 28
_TIME_TO_ANSWER = 10.0
_SILENCE = 2.0  # ten missed heartbeats


class Remote:
    """Keeps `scene` up to date on a thread of its own. Raises `OSError` if it cannot attach.

    With `attends`, the run puts its questions to this viewer.
    """

    def __init__(self, card: Card, attends: bool) -> None:
        self._connection = Connection(card.connect(_TIME_TO_ANSWER), _LONGEST_MESSAGE)
        try:
            greeting = self._greet(card, attends)
            self.description: dict[str, Any] = greeting["description"]
            self.panels: dict[str, str] = greeting["panels"]
            self.scene = Scene(outline_of(self.description))
            self._pending: dict[int, Future[Message]] = {}
            self._take(self._connection.receive(_TIME_TO_ANSWER))  # the past: the run has now subscribed
        except OSError:
            self._connection.close()
            raise
        self.is_over = threading.Event()
        """No more will come, whether or not the run has finished."""
        self._numbers = itertools.count()
        self._sending = threading.Lock()
        self._thread = threading.Thread(target=self._listen, name="labtree remote", daemon=True)
        self._thread.start()

    @property
    def trouble(self) -> str:
        """Why the scene may not show what the robot is doing."""
        if self.is_over.is_set():
            return "" if self.scene.state.finished else "Contact with the run is lost. Check the rig."
        silence = time.monotonic() - self._heard_at
        return f"The run has not answered for {silence:.0f} s." if silence > _SILENCE else ""

    def control(self, request: Message) -> Future[Message]:
        """The reply has `error` or `value`."""
        reply: Future[Message] = Future()
        with self._sending:
            number = next(self._numbers)
            try:
                self._pending[number] = reply
                self._connection.send(as_json({**request, "id": number}))
            except (OSError, ValueError) as error:
                is_gone = isinstance(error, OSError)
                self._settle(number, {"error": "the run cannot be reached" if is_gone else str(error)})
        return reply

    def close(self) -> None:
        self._connection.hang_up()
        self._thread.join()
        self._connection.close()

    def _greet(self, card: Card, attends: bool) -> Message:
        self._connection.send(as_json({"password": card.password, "attends": attends}))
        greeting = self._connection.receive(_TIME_TO_ANSWER)
        if not hmac.compare_digest(ascii(greeting.get("countersign")), ascii(card.countersign)):
            raise ConnectionError("another program answers in its place")
        if (version := greeting["description"]["labtree"]) != __version__:
            raise ConnectionError(f"it runs on labtree {version}, and this is {__version__}")
        return greeting

    def _listen(self) -> None:
        try:
            with suppress(OSError):
                while True:
                    self._take(self._connection.receive())
        finally:
            self._connection.hang_up()
            self.is_over.set()
            for number in list(self._pending):
                self._settle(number, {"error": "the run has ended"})

    def _take(self, message: Message) -> None:
        self._heard_at = time.monotonic()
        if "id" in message:
            self._settle(message.pop("id"), message)
        elif past := message.get("past"):
            lines, standing = [*map(decode, past["lines"])], [*map(decode, past["events"])]
            self.scene.recall(lines, standing, dict(past["handled"]), message["time"])
        else:
            self.scene.apply([*map(decode, message["events"])], message["time"])

    def _settle(self, number: int, message: Message) -> None:
        if (reply := self._pending.pop(number, None)) and reply.set_running_or_notify_cancel():
            reply.set_result(message)
