"""A simulated egg or mouse skull under a drill."""

from labtree.sim.drilling.devices import SimAir, SimDrill, SimForceSensor, SimSpindle
from labtree.sim.drilling.recognition import StatisticalSight, StatisticalTouch
from labtree.sim.drilling.world import DrillingWorld

__all__ = [
    "DrillingWorld",
    "SimAir",
    "SimDrill",
    "SimForceSensor",
    "SimSpindle",
    "StatisticalSight",
    "StatisticalTouch",
]
