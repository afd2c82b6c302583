"""A jointed arm and its parallel gripper."""

from labtree.drivers.arm.interfaces import ARM_FAULTS, GRIPPER_FAULTS, Arm, ParallelGripper, Trajectory

__all__ = ["ARM_FAULTS", "GRIPPER_FAULTS", "Arm", "ParallelGripper", "Trajectory"]
