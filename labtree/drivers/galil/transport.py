"""What the driver needs of a way to reach the controller."""

from __future__ import annotations

from abc import ABC, abstractmethod

from labtree import Failure

# Unsolicited text is marked, input is not echoed, and MG prints ten digits and four decimals.
REPLY_FORMAT = ("CW 1", "EO 0", "VF 10.4")


class Transport(ABC):
    """One connection. Its calls block for `timeout` at most, and fail with NO_REPLY or CONNECTION_LOST.

    All but `interrupt` are made from one thread.
    """

    def __init__(self, address: str, timeout: float) -> None:
        self.address = address
        self.timeout = timeout

    @abstractmethod
    def open(self) -> None:
        """Connect and set `REPLY_FORMAT`. `close` is called even if this fails."""

    @abstractmethod
    def command(self, text: str) -> str | None:
        """The reply's text, or None if the controller refused the command."""

    @abstractmethod
    def interrupt(self, text: str) -> None:
        """Send a command at once, even while another waits, and discard its reply. Never blocks or fails."""

    @abstractmethod
    def close(self) -> None: ...

    def silent(self) -> Failure:
        return Failure("NO_REPLY", f"the controller at {self.address} did not answer in {self.timeout:g} s")

    def lost(self, reason: object) -> Failure:
        return Failure("CONNECTION_LOST", f"the link to the controller at {self.address} is lost ({reason})")

    def unreachable(self, reason: object) -> Failure:
        return Failure(
            "CONNECTION_LOST",
            f"no controller can be reached at {self.address} ({reason}). "
            "Check its power, its network cable and the address",
        )
