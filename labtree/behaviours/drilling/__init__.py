"""The leaves of the drilling workflow, and the device that holds what its controller knows."""

from labtree.behaviours.drilling.cutting import (
    back_off,
    cut,
    look,
    mostly_cut,
    no_bridges,
    plan_circle,
    take_as_clean,
    watch,
)
from labtree.behaviours.drilling.guards import (
    depth_is_within,
    force_feels_the_cut,
    force_is_below,
    force_is_fresh,
    image_is_fresh,
    no_blood,
    no_dust,
    no_glare,
)
from labtree.behaviours.drilling.links import reconnect_camera, reconnect_drill, reconnect_force
from labtree.behaviours.drilling.moving import enter_groove, lift_drill, move_aside
from labtree.behaviours.drilling.tools import start_air, start_spindle, stop_air, stop_spindle, zero_force
from labtree.behaviours.drilling.window import Window

__all__ = [
    "Window",
    "back_off",
    "cut",
    "depth_is_within",
    "enter_groove",
    "force_feels_the_cut",
    "force_is_below",
    "force_is_fresh",
    "image_is_fresh",
    "lift_drill",
    "look",
    "mostly_cut",
    "move_aside",
    "no_blood",
    "no_bridges",
    "no_dust",
    "no_glare",
    "plan_circle",
    "reconnect_camera",
    "reconnect_drill",
    "reconnect_force",
    "start_air",
    "start_spindle",
    "stop_air",
    "stop_spindle",
    "take_as_clean",
    "watch",
    "zero_force",
]
