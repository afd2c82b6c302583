"""The simulated theatre of bilateral teleoperation, and emulators of its devices."""
