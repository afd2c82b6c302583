"""The world wired to emulated hardware, for the real drivers to work on."""

from labtree.sim.drilling.emulation.force_board import EmulatedForceBoard
from labtree.sim.drilling.emulation.stage import EmulatedStage

__all__ = ["EmulatedForceBoard", "EmulatedStage"]
