"""The leaves of the teleoperation session, and the console that joins it to the panel and to ROS."""

from labtree.behaviours.teleop.arms import (
    baxter_is_ready,
    calibrate_grippers,
    enable_baxter,
    follow_puppet,
    hold_arm,
    stand_by,
    wait_for_baxter,
)
from labtree.behaviours.teleop.console import Console
from labtree.behaviours.teleop.puppet import (
    configure_puppet,
    confirm_limp,
    connect_puppet,
    data_is_fresh,
    encoders_work,
    forget_presses,
    go_limp,
    hold_puppet,
    puppet_is_limp,
    session_is_over,
    wait_for_encoders,
    wait_for_press,
    wait_for_remote_change,
    wait_for_switch,
)

__all__ = [
    "Console",
    "baxter_is_ready",
    "calibrate_grippers",
    "configure_puppet",
    "confirm_limp",
    "connect_puppet",
    "data_is_fresh",
    "enable_baxter",
    "encoders_work",
    "follow_puppet",
    "forget_presses",
    "go_limp",
    "hold_arm",
    "hold_puppet",
    "puppet_is_limp",
    "session_is_over",
    "stand_by",
    "wait_for_baxter",
    "wait_for_encoders",
    "wait_for_press",
    "wait_for_remote_change",
    "wait_for_switch",
]
