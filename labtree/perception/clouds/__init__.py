"""Point clouds from PLY and PCD files and from ROS messages. This needs only the core install."""

from labtree.perception.clouds.cloud import BadCloud, Cloud, Mounting, Unit
from labtree.perception.clouds.files import cloud_files, read_cloud, save_ply
from labtree.perception.clouds.point_cloud2 import from_point_cloud2

__all__ = [
    "BadCloud",
    "Cloud",
    "Mounting",
    "Unit",
    "cloud_files",
    "from_point_cloud2",
    "read_cloud",
    "save_ply",
]
