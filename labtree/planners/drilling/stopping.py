"""When the cut is finished."""

from __future__ import annotations

import numpy as np

from labtree.planners.drilling.ring import Flags, Floats, running_mean

BRIDGE_REACH = 6  # points on either side


def is_mostly_cut(levels: Floats, share: float = 0.8, level: float = 0.85) -> bool:
    """The paper's rule."""
    return bool(np.count_nonzero(levels >= level) >= share * len(levels))


def has_bridge(levels: Floats, level: float) -> bool:
    """Whether `bridges` would find any. For most of a cut, the mean tells."""
    return bool(levels.sum() < level * len(levels) or running_mean(levels, BRIDGE_REACH).min() < level)


def bridges(levels: Floats, level: float) -> Flags:
    """The points of every arc of about a millimetre whose mean is below `level`."""
    is_weak = running_mean(levels, BRIDGE_REACH) < level
    return running_mean(is_weak.astype(np.float64), BRIDGE_REACH) > 0
