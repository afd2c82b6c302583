"""Leaves of the shipped workflows. They join devices to planners and never import a simulator."""
