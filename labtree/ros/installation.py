"""Finds the user's ROS, or says what to source."""

from __future__ import annotations

import importlib
import importlib.util
import os
import sys
from types import ModuleType

from labtree.ros.dialect import Dialect
from labtree.ros.node import Node, RosUnavailable

_LIBRARIES = {1: "rospy", 2: "rclpy"}
_SETUP = {1: "/opt/ros/noetic/setup.bash", 2: "/opt/ros/jazzy/setup.bash"}


def choose_version(asked: int | None = None) -> int:
    """`asked`, else the one that ROS_VERSION names, else the only one installed."""
    named = os.environ.get("ROS_VERSION", "")
    installed = [version for version, library in _LIBRARIES.items() if _is_installed(library)]
    version = asked or {"1": 1, "2": 2}.get(named)
    if version is None and named:
        raise RosUnavailable(f"ROS_VERSION must be 1 or 2, but it is {named!r}.")
    if version is None and len(installed) == 2:
        raise RosUnavailable("both ROS 1 and ROS 2 are installed: set ROS_VERSION to 1 or 2.")
    if version is None and installed:
        return installed[0]
    if version not in installed:
        lacking = f"no {_LIBRARIES[version]}" if version else "neither rclpy nor rospy"
        raise RosUnavailable(
            f"{sys.executable} finds {lacking}. Source your ROS installation, "
            f"as in `source {_SETUP[version or 2]}`, and run labtree with the Python that it was built for."
        )
    return version


def module_for(version: int, name: str) -> ModuleType:
    """One of the modules that exist once for each version."""
    try:
        return importlib.import_module(f"labtree.ros.ros{version}.{name}")
    except ImportError as error:
        package = (error.name or "").partition(".")[0]
        if isinstance(error, ModuleNotFoundError) and package not in _LIBRARIES.values():
            distribution = os.environ.get("ROS_DISTRO", "$ROS_DISTRO")
            advice = f"Install it, as in `apt install ros-{distribution}-{package.replace('_', '-')}`."
            raise RosUnavailable(f"this needs the ROS package {package}. {advice}") from None
        raise RosUnavailable(
            f"ROS {version} does not load in {sys.executable}: {error}. "
            "Run labtree with the Python that your ROS was built for."
        ) from None


def dialect_of(version: int) -> Dialect:
    dialect: Dialect = module_for(version, "dialect").DIALECT
    return dialect


def start_node(version: int, name: str) -> Node:
    """Blocks. The process id in the node's name keeps two runs apart."""
    node: Node = module_for(version, "node").start(f"{name}_{os.getpid()}")
    return node


def _is_installed(library: str) -> bool:
    return library in sys.modules or importlib.util.find_spec(library) is not None
