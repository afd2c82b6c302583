"""Behaviour trees in YAML for lab robots."""

from labtree.device import Device
from labtree.failure import Failure
from labtree.leaf import Context, Duration, Range, action, condition
from labtree.version import __version__

__all__ = ["Context", "Device", "Duration", "Failure", "Range", "__version__", "action", "condition"]
