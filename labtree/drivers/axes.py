"""The faults of motor axes with encoders, shared by stages and turntables."""

from labtree.drivers.link import LINK_FAULTS

AXIS_FAULTS = (
    "NOT_HOMED",
    "LIMIT_SWITCH",  # a switch or a soft limit is in the way
    "FOLLOWING_ERROR",  # the axis fell too far behind its command, as in a jam
    *LINK_FAULTS,
)
