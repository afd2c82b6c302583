"""What the drilling leaves ask of their devices. Lengths are in µm, z upward; times are the run's."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

from labtree.drivers.link import LINK_FAULTS, Linked
from labtree.perception.drilling.readings import Feel, Look, Passage, Samples, SpecimenKind
from labtree.planners.drilling.ring import Floats

DRILL_FAULTS = ("FAILED_DRILL_MOVE", *LINK_FAULTS)
SWITCH_FAULTS = LINK_FAULTS
FORCE_FAULTS = ("FORCE_FAILED",)
SIGHT_FAULTS = ("CAMERA_FAILED",)


class Pose(NamedTuple):
    """The tip of the burr."""

    x: float
    y: float
    z: float


class Drill(Linked, ABC):
    """What carries the drill. Every method fails with `DRILL_FAULTS`.

    `reconnect` must keep the frame of the poses, or fail: the groove is remembered in it.
    """

    period = 1 / 30
    """The seconds between two calls of `steer`."""

    @property
    @abstractmethod
    def pose(self) -> Pose:
        """As last reported. It is fresh once `steer`, `move_to` or `stop` has returned."""

    @abstractmethod
    async def steer(self, poses: Floats, seconds: float) -> None:
        """Set off through `poses`, rows of x, y and z, so as to be at the last in `seconds`.

        Returns once that is accepted. Unless steered again, the drill stays at the last pose.
        Fails if the drill has fallen too far from the poses that it was given before.
        """

    @abstractmethod
    async def move_to(self, pose: Pose, speed: float) -> None:
        """Go straight there at up to `speed` µm/s, and return on arrival. If cancelled, stop first."""

    @abstractmethod
    async def stop(self) -> None:
        """Return once the drill is at rest."""


class Switched(Linked, ABC):
    """Something that is on or off. Closing it and an emergency stop both switch it off."""

    @property
    @abstractmethod
    def is_on(self) -> bool:
        """As last confirmed."""

    @abstractmethod
    async def switch(self, on: bool) -> None:
        """Return once the device has confirmed it, and has run up or down. Fails with `SWITCH_FAULTS`."""


class Spindle(Switched, ABC):
    """The drill's motor."""


class Air(Switched, ABC):
    """The jet that blows dust from the groove."""


class ForceSensor(Linked, ABC):
    """The force on the specimen, sampled all the time at 20 Hz or more. Fails with `FORCE_FAULTS`."""

    @abstractmethod
    async def zero(self) -> None:
        """Take the present load as zero."""

    @abstractmethod
    def since(self, time: float) -> Samples:
        """The samples taken after `time`, of the last two seconds at least. It never waits.

        A sensor that has fallen silent gives none. One that knows itself to be broken fails.
        """


class Sight(Linked, ABC):
    """Image recognition. For the panel it may emit `image` and `heat_map`, both as JPEG or PNG bytes."""

    @abstractmethod
    async def look(self) -> Look:
        """Read an image taken after this call began, which takes time. Fails with `SIGHT_FAULTS`."""


class Touch(Linked, ABC):
    """Force recognition."""

    kind: SpecimenKind
    """What it was trained on, which decides the weights of the fusion."""

    @abstractmethod
    async def feel(self, passage: Passage) -> Feel:
        """Add `passage`, of one point or more, to the history, and read that. Fails with `FORCE_FAULTS`.

        The control loop waits for it. After an interruption the passages go on from the same point.
        """
