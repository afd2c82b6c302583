"""Finds racks in a point cloud, and tells what stands in each hole. Reading needs the extra `tubes`."""

from labtree.perception.tubes.reader import RackReader, SeenRack

__all__ = ["RackReader", "SeenRack"]
