"""Plans for arranging test tubes. This level needs only the core install."""

from labtree.planners.tubes.goals import read_goal
from labtree.planners.tubes.moves import BadPattern, NoPlan, Place, misplaced
from labtree.planners.tubes.planning import arrange, plan, separate
from labtree.planners.tubes.scrambling import scramble
from labtree.planners.tubes.weight_map import WeightMap

__all__ = [
    "BadPattern",
    "NoPlan",
    "Place",
    "WeightMap",
    "arrange",
    "misplaced",
    "plan",
    "read_goal",
    "scramble",
    "separate",
]
