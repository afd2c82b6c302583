"""The link between the console's side of the controller and the patient's."""

from __future__ import annotations

from typing import Literal

from labtree import Device
from labtree.planners.bilateral.messages import Message

Side = Literal["console", "patient"]


class Channel(Device):
    """Delivers at once. A subclass may delay, reorder, repeat or lose messages."""

    simulated = True  # it touches no hardware

    def __init__(self) -> None:
        self._arrived: dict[Side, list[Message]] = {"console": [], "patient": []}

    def send(self, to: Side, message: Message) -> None:
        self._arrived[to].append(message)

    def receive(self, at: Side) -> list[Message]:
        """What has arrived since the last call."""
        arrived, self._arrived[at] = self._arrived[at], []
        return arrived
