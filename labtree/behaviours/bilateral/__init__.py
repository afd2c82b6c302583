"""The leaves of bilateral teleoperation, and the devices that hold what its controller knows."""
