"""Simulated scans of racks on the table. They need only the core install."""

from labtree.sim.tubes.scanning.scanner import Optics, StandingRack, scan

__all__ = ["Optics", "StandingRack", "scan"]
