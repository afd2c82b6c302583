"""How the simulated puppet was put together, and the settings that suit it. All values are made up."""

from __future__ import annotations

from labtree.drivers.puppet.settings import Settings, defaults

HOME_ANGLES = (-0.3, 0.4, -0.1, 0.6, 0.2, -0.5, -0.25)
"""An encoder reads 0, and an incremental one has its index, where its joint is at minus this angle."""
ENCODER_SIGNS = (1, 1, 1, 1, 1, 1, -1)
MOTOR_SIGNS = (1, 1, 1, -1, -1, 1, 1)
TRAVEL = ((-1.2, 1.2), (-1.6, 0.8), (-1.6, 1.6), (-0.2, 2.2), (-1.6, 1.6), (-1.2, 1.8), (-1.6, 1.6))
AT_REST = (0.1, -0.2, -0.1, 1.1, 0.0, 0.7, 0.0)


def tuned_settings() -> Settings:
    settings = defaults()
    for joint, values in enumerate(settings):
        values.update(home_angle=HOME_ANGLES[joint], angle_min=TRAVEL[joint][0], angle_max=TRAVEL[joint][1])
        values.update(sign_angle=float(ENCODER_SIGNS[joint]), sign_motor=float(MOTOR_SIGNS[joint]))
        values.update(voltage_min=-3.0, voltage_max=3.0, pid_kp=32.0)
    return settings
