"""The twelve settings of each joint, and which values they may have."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from labtree.drivers.puppet.protocol import JOINTS, MOST_VOLTS

Settings = list[dict[str, float]]
"""For each joint, its values by name."""


class Setting(NamedTuple):
    unit: str
    default: float
    least: float
    most: float


_TURN = 6.284
_HALF_TURN = 3.142
_HUGE = 1e6

# In the order of their ids. A speed or voltage range without 0 in it would never let the joint rest.
SETTINGS = {
    "home_angle": Setting("rad", 0.0, -_TURN, _TURN),
    "angle_min": Setting("rad", -1.571, -_TURN, _HALF_TURN),
    "angle_max": Setting("rad", 1.571, -_HALF_TURN, _TURN),
    "velocity_min": Setting("rad/s", -6.283, -_HUGE, 0),
    "velocity_max": Setting("rad/s", 6.283, 0, _HUGE),
    "voltage_min": Setting("V", -7.2, -MOST_VOLTS, 0),
    "voltage_max": Setting("V", 7.2, 0, MOST_VOLTS),
    "pid_kp": Setting("V/rad", 0.0, 0, _HUGE),
    "pid_ki": Setting("V/(rad·s)", 0.0, 0, _HUGE),
    "pid_kd": Setting("V·s/rad", 0.0, 0, _HUGE),
    "sign_angle": Setting("", 1.0, -1, 1),
    "sign_motor": Setting("", 1.0, -1, 1),
}
IDS = {name: number for number, name in enumerate(SETTINGS)}

# The firmware stores the home angle times the sign that is in force when it arrives.
UPLOAD_ORDER = ("sign_angle", *(name for name in SETTINGS if name != "sign_angle"))

CHANGE_THE_READING = ("home_angle", "angle_min", "angle_max", "velocity_min", "velocity_max", "sign_angle")


def defaults() -> Settings:
    return [{name: setting.default for name, setting in SETTINGS.items()} for _ in JOINTS]


def checked_value(name: str, value: object) -> float:
    """Raises `ValueError`, in words that begin with the setting's name."""
    if name not in SETTINGS:
        raise ValueError(f"{name!r:.40} is no setting. They are {', '.join(SETTINGS)}")
    number, setting = checked_number(name, value), SETTINGS[name]
    if name.startswith("sign_") and abs(number) != 1:
        raise ValueError(f"{name} must be +1 or -1, not {number:g}")
    if not setting.least <= number <= setting.most:
        bounds = f"from {setting.least:,.7g} to {setting.most:,.7g} {setting.unit}"
        raise ValueError(f"{name} must be {bounds}, not {number:g}")
    return number


def checked_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, (int, float)) or not abs(value) < 1e38:
        raise ValueError(f"{name} must be a finite number, not {value!r:.40}")
    return float(value)


def check_together(values: Mapping[str, float]) -> None:
    if values["angle_min"] > values["angle_max"]:
        raise ValueError(f"angle_min ({values['angle_min']:g}) is above angle_max ({values['angle_max']:g})")


def checked_setpoint(angle: object) -> float:
    number = checked_number("the setpoint", angle)
    if abs(number) > math.tau:
        raise ValueError(f"the setpoint is in radians, so {number:g} is more than a whole turn")
    return number
