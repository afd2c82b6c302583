"""The leaves of the drilling workflow, and the device that holds what its controller knows."""

from labtree.behaviours.drilling.cutting import (
    back_off,
    cut,
    is_rehearsal,
    look,
    mostly_cut,
    no_bridges,
    plan_circle,
    take_as_clean,
    watch,
)
from labtree.behaviours.drilling.guards import (
    camera_has_seen_a_groove,
    depth_is_within,
    force_feels_the_cut,
    force_has_felt_a_groove,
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
    "camera_has_seen_a_groove",
    "cut",
    "depth_is_within",
    "enter_groove",
    "force_feels_the_cut",
    "force_has_felt_a_groove",
    "force_is_below",
    "force_is_fresh",
    "image_is_fresh",
    "is_rehearsal",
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
