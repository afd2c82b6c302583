"""What a calibration asks of the person at the table, and the interface of a stand-in for them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

from labtree import Device


@dataclass(frozen=True)
class Request:
    """Prints as an instruction. Angles are in degrees, and need only be met roughly."""


@dataclass(frozen=True)
class PlaceBoard(Request):
    def __str__(self) -> str:
        return "Clear the workspace, and lay the printed board in its seat."


@dataclass(frozen=True)
class RemoveBoard(Request):
    def __str__(self) -> str:
        return "Draw the tools back, take the boards away, and aim the endoscope at the workspace."


@dataclass(frozen=True)
class TouchDot(Request):
    arm: str
    dot: int
    """As printed, from 1."""

    def __str__(self) -> str:
        return f"Rest the tip of the tool '{self.arm}' on the centre of dot {self.dot}."


@dataclass(frozen=True)
class Framing(Request):
    """Where a pattern is to appear in the image."""

    across: int
    """-1, 0 or 1, from left to right."""
    down: int
    near: bool
    roll: int

    @property
    def place(self) -> str:
        words = ("top", "", "bottom")[self.down + 1], ("left", "", "right")[self.across + 1]
        return " ".join(filter(None, words)) or "centre"


@dataclass(frozen=True)
class ShowCheckerboard(Framing):
    slant_across: int
    """Positive if its right edge is the further one."""
    slant_down: int

    def __str__(self) -> str:
        slants = [
            f"its {edges[angle > 0]} edge tipped {abs(angle)}° away"
            for angle, edges in ((self.slant_across, ("left", "right")), (self.slant_down, ("top", "bottom")))
            if angle
        ]
        where = f"about {'10' if self.near else '13'} cm away, at the {self.place} of the image"
        return f"Hold the checkerboard still {where}, {', '.join([f'turned by {self.roll}°', *slants])}."


@dataclass(frozen=True)
class AimEndoscope(Framing):
    def __str__(self) -> str:
        return (
            f"Roll the endoscope to {self.roll}°, {'move it in' if self.near else 'draw it back'}, "
            f"and have all four markers at the {self.place} of the image."
        )


class Technician(Device, ABC):
    """Without one in the rig, the tree asks the operator."""

    @abstractmethod
    async def carry_out(self, request: Request) -> None:
        """Returns once it is done and all is at rest."""
