"""The life of a goal or a call: waiting for its end, noticing a dead server, and halting it."""

from __future__ import annotations

import asyncio
import math
from collections.abc import Callable
from typing import Any

from labtree.failure import Failure
from labtree.ros.node import Client, Ending, Exchange, Status
from labtree.ros.threads import Inbox, call_on

_LOOK_EVERY = 0.1
_LAST_WORDS = 0.25  # a server may reply and leave, and the leaving be noticed first
_FEEDBACK_DEPTH = 10


class Request:
    """Sends on construction. No sign from the server in `patience` seconds is NO_REPLY."""

    def __init__(
        self,
        client: Client,
        server: str,
        message: Any,
        patience: float,
        on_feedback: Callable[[Any], object] | None = None,
    ) -> None:
        self._loop = asyncio.get_running_loop()
        self._server = server
        self._patience = patience
        self._sent_at = self._loop.time()
        self._news = asyncio.Event()
        self._on_feedback = on_feedback
        self._feedback = Inbox(self._pass_on, _FEEDBACK_DEPTH)
        self._feedback_error: Exception | None = None
        self._exchange = Exchange(lambda: call_on(self._loop, self._news.set), self._feedback.put)
        client.send(message, self._exchange)

    @property
    def has_ended(self) -> bool:
        return self._exchange.ending is not None

    def cancel(self) -> None:
        """Asks, from any thread, and does not wait."""
        if not self.has_ended:
            self._exchange.cancel()

    async def ending(self, wait_when_halted: bool = True) -> Ending:
        """A halt passes only once the server has confirmed the end. If it cannot, that is a Failure."""
        try:
            ending = await self._confirmed_ending()
        except asyncio.CancelledError:
            self._feedback.close()
            self.cancel()
            if wait_when_halted:
                await self._confirmed_ending()
            raise
        finally:
            self._feedback.close()
        if self._feedback_error is not None:
            raise self._feedback_error
        return ending

    def _pass_on(self, feedback: Any) -> None:
        try:
            if self._on_feedback is not None:
                self._on_feedback(feedback)
        except Exception as error:  # raised when the goal has stopped: nobody would be watching it otherwise
            self._feedback_error = error
            self._feedback.close()
            self.cancel()

    async def _confirmed_ending(self) -> Ending:
        exchange, lost_at = self._exchange, math.inf
        while (ending := exchange.ending) is None:
            now = self._loop.time()
            lost_at = min(lost_at, now) if exchange.is_lost() else math.inf
            if now - lost_at >= _LAST_WORDS:
                raise self._give_up("SERVER_LOST", "went away")
            if not exchange.is_acknowledged and now - self._sent_at >= self._patience:
                raise self._give_up("NO_REPLY", f"did not answer in {self._patience:g} s")
            look = self._loop.call_later(_LOOK_EVERY, self._news.set)
            await self._news.wait()
            look.cancel()
            self._news.clear()
        if ending.status is Status.LOST:
            raise self._give_up("SERVER_LOST", ending.text)
        return ending

    def _give_up(self, code: str, what_happened: str) -> Failure:
        self._exchange.cancel()  # in case it is only slow, or comes back
        return Failure(code, f"{self._server} {what_happened}, so what it is doing is unknown")
