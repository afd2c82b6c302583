"""The simulated tube cell."""
