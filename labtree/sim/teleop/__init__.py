"""A simulated puppet, Baxter and operator. The puppet's emulator on a pty is in `emulated`."""

from labtree.sim.teleop.baxter import SimBaxter
from labtree.sim.teleop.body import PuppetBody
from labtree.sim.teleop.operator import SimOperator
from labtree.sim.teleop.puppet import SimPuppet

__all__ = ["PuppetBody", "SimBaxter", "SimOperator", "SimPuppet"]
