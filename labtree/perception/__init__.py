"""Turns images, point clouds and forces into estimates. It knows no tree, no device and no simulator."""
