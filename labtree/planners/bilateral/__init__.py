"""The control law of bilateral teleoperation: a console side and a patient side, which trade messages.

All is in SI units and the world frame. Vectors are tuples, as numpy is slower at this size.
"""
