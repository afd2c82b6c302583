"""Simulated worlds and the simulated devices that act on them."""
