"""RoboPuppet, a small arm with seven joints that a person moves in order to drive a Baxter."""

from labtree.drivers.puppet.playback import RecordedPuppet
from labtree.drivers.puppet.puppet import Puppet
from labtree.drivers.puppet.serial_puppet import SerialPuppet

__all__ = ["Puppet", "RecordedPuppet", "SerialPuppet"]
