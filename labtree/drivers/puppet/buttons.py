"""Tells a new press from a button that has been down all along."""

from __future__ import annotations

from labtree.drivers.puppet.protocol import BUTTONS, GRIPPERS, ButtonState, GripperState, JointState, Message


class Buttons:
    """A press can start an arm, so two things must not pass for one.

    The firmware names only one of the buttons that are down, so a held one can vanish and come back.
    And the checksum leaves out the id, so one wrong byte can turn another frame into a button's.
    """

    def __init__(self) -> None:
        self._down = set(BUTTONS)  # since all were last seen up
        self._seems_released = False
        self._last: Message | None = None

    def new_press(self, message: Message) -> int | None:
        """The button that has just gone down, if any. Give it every message, in order."""
        last, self._last = self._last, message
        if isinstance(message, JointState) and message.joint == 0 and self._seems_released:
            self._down.clear()  # only now, since a false release is undone before the next burst
        if not isinstance(message, ButtonState):
            return None
        if isinstance(last, GripperState) and message.button == last.channel + 1 in GRIPPERS:
            return None  # it has the place and the first byte of the next channel's frame
        self._seems_released = not message.button
        if self._seems_released or message.button in self._down:
            return None
        self._down.add(message.button)
        return message.button
