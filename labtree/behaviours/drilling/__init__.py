"""The leaves of the drilling workflow, and the device that holds what its controller knows."""

from labtree.behaviours.drilling.cutting import cut, mostly_cut, plan_circle, watch
from labtree.behaviours.drilling.moving import enter_groove, lift_drill, move_aside
from labtree.behaviours.drilling.tools import start_air, start_spindle, stop_air, stop_spindle, zero_force
from labtree.behaviours.drilling.window import Window

__all__ = [
    "Window",
    "cut",
    "enter_groove",
    "lift_drill",
    "mostly_cut",
    "move_aside",
    "plan_circle",
    "start_air",
    "start_spindle",
    "stop_air",
    "stop_spindle",
    "watch",
    "zero_force",
]
