"""The periodic constrained cubic spline (eq. 3-13 of the paper)."""

from __future__ import annotations

import numpy as np

from labtree.planners.drilling.ring import Floats

_NEIGHBOURS = np.arange(-1, 3)[:, None]


def constrained_spline(knots: Floats, positions: Floats) -> Floats:
    """The curve through equally spaced `knots`, at `positions` counted in knots. It repeats for ever.

    It has a continuous slope, and between two knots it never leaves their range.
    """
    whole = np.floor(positions)
    part = positions - whole
    near = knots.take(whole.astype(np.intp) + _NEIGHBOURS, mode="wrap")
    rises = near[1:] - near[:-1]
    # The slope at a knot is the harmonic mean of the rises beside it, or zero at a peak or a trough.
    products = rises[:-1] * rises[1:]
    slopes = np.divide(2 * products, rises[:-1] + rises[1:], out=np.zeros(products.shape), where=products > 0)
    left, right, rise = slopes[0], slopes[1], rises[1]
    cubic = left + right - 2 * rise
    heights: Floats = near[1] + part * (left + part * (rise - left - cubic + part * cubic))
    return heights
