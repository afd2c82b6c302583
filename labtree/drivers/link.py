"""The faults of the link to a controller, which any command to any device may meet."""

LINK_FAULTS = (
    "COMMAND_REFUSED",  # the device is busy, was emergency-stopped or did not understand
    "NO_REPLY",  # the link is up, but the answer did not come in time
    "CONNECTION_LOST",
)
