"""The leaves that calibrate the endoscope and the five arms, and the device that holds the result."""

from labtree.behaviours.bilateral.calibration.calibrations import Calibrations

__all__ = ["Calibrations"]
