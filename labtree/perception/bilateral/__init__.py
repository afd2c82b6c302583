"""Calibration of a stereo endoscope and five arms, and the collision overlay. Metres and radians."""
