"""What the puppet has said since it was connected."""

from __future__ import annotations

import math
from typing import Any

from labtree.drivers.puppet.protocol import ENCODER_STATES, GRIPPERS, JOINTS, JointState

_TRIGGER = 3  # of the four gripper channels, the one that is wired to the button in the handle


class Readings:
    def __init__(self) -> None:
        self.angles = [0.0 for _ in JOINTS]
        self.voltages = [0.0 for _ in JOINTS]
        self.encoders = ["Unknown" for _ in JOINTS]
        self.grippers = [1.0 for _ in GRIPPERS]
        self.button = 0
        self.heard = [-math.inf for _ in JOINTS]
        """When each joint's last frame came."""
        self.has_had_encoder_fault = False
        """An encoder that worked has stopped. It stays set, so that a short fault is not missed."""

    @property
    def is_complete(self) -> bool:
        return "Unknown" not in self.encoders

    @property
    def encoders_work(self) -> bool:
        return not self.has_had_encoder_fault and not self.joints_that_are_not("Working")

    @property
    def is_trigger_pulled(self) -> bool:
        return self.grippers[_TRIGGER] < 0.5

    def joints_that_are(self, state: str) -> list[int]:
        return [joint for joint, each in enumerate(self.encoders) if each == state]

    def joints_that_are_not(self, state: str) -> list[int]:
        return [joint for joint, each in enumerate(self.encoders) if each != state]

    def note(self, state: JointState, now: float) -> None:
        joint, encoder = state.joint, ENCODER_STATES[state.status]
        self.has_had_encoder_fault |= self.encoders[joint] == "Working" != encoder
        self.encoders[joint], self.heard[joint] = encoder, now
        self.angles[joint], self.voltages[joint] = state.angle, state.voltage

    def as_data(self) -> dict[str, Any]:
        return {
            "angles": self.angles.copy(),
            "voltages": self.voltages.copy(),
            "encoders": self.encoders.copy(),
            "grippers": self.grippers.copy(),
            "button": self.button,
        }


def named(joints: list[int]) -> str:
    """As in `joints 0, 2 and 6`."""
    *most, last = map(str, joints)
    return f"joints {', '.join(most)} and {last}" if most else f"joint {last}"
