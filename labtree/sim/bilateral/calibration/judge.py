"""Holds the calibration that a run uses against the simulated truth."""

from __future__ import annotations

import math

from labtree import Context, Device
from labtree.behaviours.bilateral.calibration.calibrations import Calibrations
from labtree.perception.bilateral.calibration import ARMS, Calibration, mount_moved
from labtree.planners.frames import difference
from labtree.sim.bilateral.scene import Scene
from labtree.sim.violations import Violations

UNSAFE_MM = 2.0
UNSAFE_DEG = 1.0


class CalibrationJudge(Device):
    """Gives the metrics `error_mm` and `error_deg`: the worst base frame when it was last put to use."""

    simulated = True

    def __init__(self, context: Context, scene: Scene, calibration: Calibrations) -> None:
        self._scene = scene
        self._errors: dict[str, float] = {}
        self._violations = Violations(context)
        calibration.listeners.append(self._judge)

    def metrics(self) -> dict[str, float]:
        return {**self._errors, "violations": self._violations.count}

    def _judge(self, calibration: Calibration) -> None:
        errors = {}
        for arm in ARMS:
            if mount_moved(calibration.mounts[arm], self._scene.mount(arm)):
                continue  # the controller can see that, and refuses this frame
            metres, radians = difference(calibration.bases[arm], self._scene.bases[arm])
            mm, degrees = errors[arm] = 1000 * metres, math.degrees(radians)
            if mm > UNSAFE_MM or degrees > UNSAFE_DEG:
                self._violations.add(
                    f"a base frame was put to use with '{arm}' {mm:.1f} mm and {degrees:.1f}° off"
                )
        if errors:
            millimetres, angles = zip(*errors.values(), strict=True)
            self._errors = {"error_mm": max(millimetres), "error_deg": max(angles)}
