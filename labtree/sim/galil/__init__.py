"""An emulated Galil DMC-41x3, for any world that has shafts for it to turn."""

from labtree.sim.galil.axis import EmulatedAxis, Shaft
from labtree.sim.galil.emulator import GalilEmulator, GalilFault

__all__ = ["EmulatedAxis", "GalilEmulator", "GalilFault", "Shaft"]
