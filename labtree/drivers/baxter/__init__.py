"""Rethink Robotics' Baxter. The driver for ROS 1 is in `labtree.drivers.baxter.ros`."""

from labtree.drivers.baxter.baxter import Baxter, Status

__all__ = ["Baxter", "Status"]
