"""When the cut is finished."""

from __future__ import annotations

import numpy as np

from labtree.planners.drilling.ring import Floats


def is_mostly_cut(levels: Floats, share: float = 0.8, level: float = 0.85) -> bool:
    """The paper's rule."""
    return bool(np.count_nonzero(levels >= level) >= share * len(levels))
