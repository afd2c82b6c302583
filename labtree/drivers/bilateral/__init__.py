"""The devices of bilateral teleoperation: their interfaces and drivers."""
