"""The interface of the paper's vision-based force sensor."""

from __future__ import annotations

from abc import ABC, abstractmethod

from labtree import Device
from labtree.planners.bilateral.contact import Contact

CONTACT_RATE = 60.0


class ContactSensor(Device, ABC):
    @abstractmethod
    def contacts(self) -> tuple[Contact, Contact] | None:
        """The latest of the left and the right tool, in the world frame. None until both have come.

        A tool that touches nothing has depth 0. A reading stays the same object until the next one.
        """
