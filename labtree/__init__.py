"""Behaviour trees in YAML for lab robots."""

from labtree.api import load, run, run_async
from labtree.device import Device
from labtree.failure import Failure
from labtree.language.problems import TreeError
from labtree.leaf import Context, Duration, Range, action, condition
from labtree.result import Result
from labtree.version import __version__

__all__ = [
    "Context",
    "Device",
    "Duration",
    "Failure",
    "Range",
    "Result",
    "TreeError",
    "__version__",
    "action",
    "condition",
    "load",
    "run",
    "run_async",
]
