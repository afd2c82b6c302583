"""The simulated devices that a calibration needs."""

from labtree.sim.bilateral.calibration.endoscope import SimEndoscope
from labtree.sim.bilateral.calibration.judge import CalibrationJudge
from labtree.sim.bilateral.calibration.technician import SimTechnician

__all__ = ["CalibrationJudge", "SimEndoscope", "SimTechnician"]
