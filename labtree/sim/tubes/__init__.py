"""The simulated tube cell: one world, and the devices that act on it and observe it."""

from labtree.sim.tubes.robot import SimArm, SimGripper
from labtree.sim.tubes.sight import SimScanner
from labtree.sim.tubes.world import World

__all__ = ["SimArm", "SimGripper", "SimScanner", "World"]
