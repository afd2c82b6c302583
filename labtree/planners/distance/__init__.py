"""Signed distances between tools, as capsules, and forbidden regions, as parallelepipeds."""

from labtree.planners.distance.box import Box
from labtree.planners.distance.clearance import Capsule, Pair, clearances, nearest
from labtree.planners.distance.pairs import Separation, capsule_box, capsule_capsule
from labtree.planners.distance.regions import read_regions

__all__ = [
    "Box",
    "Capsule",
    "Pair",
    "Separation",
    "capsule_box",
    "capsule_capsule",
    "clearances",
    "nearest",
    "read_regions",
]
