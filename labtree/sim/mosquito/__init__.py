"""A simulated mosquito dissection line: one world, and the devices that act on it and observe it."""

from labtree.sim.mosquito.motion import SimStage, SimTurntable
from labtree.sim.mosquito.tools import (
    SimCollector,
    SimCutter,
    SimGripper,
    SimGripperCleaner,
    SimSlotCleaner,
    SimSqueezer,
)
from labtree.sim.mosquito.vision import SimVision
from labtree.sim.mosquito.world import World

__all__ = [
    "SimCollector",
    "SimCutter",
    "SimGripper",
    "SimGripperCleaner",
    "SimSlotCleaner",
    "SimSqueezer",
    "SimStage",
    "SimTurntable",
    "SimVision",
    "World",
]
