"""What a device offers to `labtree doctor`."""

from __future__ import annotations

from abc import ABC, abstractmethod

from labtree import Device


class Examinable(Device, ABC):
    """A device that can check more than that it opens, or whose `open` would move something."""

    @abstractmethod
    async def examine(self) -> list[str]:
        """Stands in for `open`: connect, move nothing, and list what is wrong in a technician's words.

        `close` follows, and must move nothing either.
        """
