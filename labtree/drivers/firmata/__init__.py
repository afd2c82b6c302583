"""Tools on an Arduino that runs StandardFirmata: servos, solenoids, valves and end switches."""

from labtree.drivers.firmata.board import FirmataBoard
from labtree.drivers.firmata.tools import (
    FirmataActuator,
    FirmataCollector,
    FirmataCutter,
    FirmataGripper,
    FirmataGripperCleaner,
    FirmataSlotCleaner,
    FirmataSqueezer,
    FirmataWasher,
)

__all__ = [
    "FirmataActuator",
    "FirmataBoard",
    "FirmataCollector",
    "FirmataCutter",
    "FirmataGripper",
    "FirmataGripperCleaner",
    "FirmataSlotCleaner",
    "FirmataSqueezer",
    "FirmataWasher",
]
