"""Galil DMC-41x3 motion controllers: one connection, shared by the stages and turntables on its axes."""

from labtree.drivers.galil.controller import Galil
from labtree.drivers.galil.options import Axis
from labtree.drivers.galil.stage import GalilStage
from labtree.drivers.galil.turntable import GalilTurntable

__all__ = ["Axis", "Galil", "GalilStage", "GalilTurntable"]
