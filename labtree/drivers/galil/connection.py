"""One connection to the controller, as the event loop sees it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from labtree import Failure
from labtree.drivers.galil.replies import garbled, whole_numbers
from labtree.drivers.galil.transport import Transport
from labtree.drivers.worker import Result, Worker

# The transport keeps each deadline itself. This many of them bound a wait in the queue, or a hung library.
PATIENCE = 4


class Connection:
    """The first fault ends its use, as a reply may still be on its way. Only `interrupt` goes on trying."""

    def __init__(self, transport: Transport) -> None:
        self.fault: Failure | None = None
        self._transport = transport
        self._worker = Worker(f"galil {transport.address}")
        self._deadline = PATIENCE * transport.timeout
        self._is_closed = False

    async def open(self) -> None:
        await self._run(self._transport.open)

    async def ask(self, text: str, veto: Callable[[], None] = lambda: None) -> str:
        """The reply's text. `veto` may raise to hold the command back, at the last moment before it goes."""
        return await self._run(partial(self._exchange, text, veto))

    async def tell(self, text: str, veto: Callable[[], None] = lambda: None) -> None:
        """For a command whose only answer is that it was accepted."""
        if reply := await self.ask(text, veto):
            self.fault = garbled(f"{reply[:80]!r} after {text}")
            raise self.fault

    async def read(self, operands: list[str]) -> list[int]:
        reply = await self.ask(f"MG {','.join(operands)}")
        try:
            return whole_numbers(reply, len(operands))
        except Failure as failure:
            self.fault = failure
            raise

    def interrupt(self, text: str) -> None:
        """Send at once, unconfirmed. Safe to call from any thread."""
        self._transport.interrupt(text)

    def send_in_turn(self, text: str) -> None:
        """Send after all that is queued, unconfirmed. Safe to call from any thread."""
        self._worker.submit(partial(self._transport.command, text))

    def open_in_background(self) -> None:
        self._worker.submit(self._transport.open)

    async def close(self) -> None:
        if not self._is_closed:
            self._is_closed = True
            self.fault = self.fault or self._transport.lost("it was closed")
            await self._worker.stop(self._transport.close, self._deadline)

    async def _run(self, job: Callable[[], Result]) -> Result:
        self._require_sound()
        try:
            return await self._worker.run(job, self._deadline)
        except TimeoutError:
            self.fault = self._transport.silent()
            raise self.fault from None

    def _require_sound(self) -> None:
        if self.fault:
            raise Failure(self.fault.code, self.fault.message)

    def _exchange(self, text: str, veto: Callable[[], None]) -> str:
        self._require_sound()
        veto()
        try:
            reply = self._transport.command(text)
            if reply is not None:
                return reply
            reason = self._transport.command("TC1") or "no reason given"
        except Failure as failure:
            self.fault = failure  # here, because a halted caller is no longer there to see it
            raise
        number = reason.split()[0]
        raise Failure(
            "COMMAND_REFUSED",
            f"the controller refused {text!r}: {reason[:80]!r}",
            data={"error": int(number) if number.isdigit() else None},
        )
