"""The link to a controller: the faults that any command may meet, and the way back from them."""

from __future__ import annotations

from abc import ABC, abstractmethod

from labtree import Device

LINK_FAULTS = (
    "COMMAND_REFUSED",  # the device is busy, was emergency-stopped or did not understand
    "NO_REPLY",  # the answer did not come in time, or made no sense
    "CONNECTION_LOST",
)


class Linked(Device):
    """A device at the far end of a link. After `NO_REPLY` or `CONNECTION_LOST` it needs `reconnect`."""

    async def reconnect(self) -> None:
        """Try once to restore a broken link, and make safe what was left running. Fails with `LINK_FAULTS`.

        A sound link is left alone. Once a link has been restored, its axes must be homed again.
        """


class Endpoint(Device, ABC):
    """Something earlier in the rig, such as an emulator, whose address is known only once it is open."""

    @property
    @abstractmethod
    def address(self) -> str:
        """Where to connect now."""


class TcpEndpoint(Endpoint):
    """Its address is HOST:PORT."""


class SerialEndpoint(Endpoint):
    """Its address is the name of a serial port."""
