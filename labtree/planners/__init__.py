"""Pure computation. Nothing here knows a tree, a device or a simulator."""
