"""The plane fit (eq. 14-15), which brings the untouched part of the path down toward a tilted surface."""

from __future__ import annotations

from functools import cache

import numpy as np

from labtree.planners.drilling.ring import Flags, Floats, angles

SHORTEST_ARC = 0.2
"""The share of the circle that must have been touched before a plane is fitted at all."""
ROUGHNESS = 20.0
"""By how many µm the touched points may stray from a true plane."""


def plane_offsets(heights: Floats, touched: Flags) -> Floats:
    """How far to move each point: never up, and never a point that has been touched.

    A short arc says little about the far side. So each point stops above the plane by the error that
    `ROUGHNESS` could cause there, which shrinks as the arc grows.
    """
    count = np.count_nonzero(touched)
    if not SHORTEST_ARC * len(heights) <= count < len(heights):
        return np.zeros(len(heights))
    terms = _terms(len(heights))
    known = terms[touched]
    influence = terms @ np.linalg.inv(known.T @ known)
    plane = influence @ (heights[touched] @ known)
    doubt = ROUGHNESS * np.sqrt(count * np.einsum("ij,ij->i", influence, terms))
    return np.where(touched, 0.0, np.minimum(plane + doubt - heights, 0.0))


@cache
def _terms(points: int) -> Floats:
    return np.column_stack([np.cos(angles(points)), np.sin(angles(points)), np.ones(points)])


def filled_in(heights: Floats, known: Flags) -> Floats:
    """`heights`, with those that are not `known` taken from a warped plane through the others."""
    doubled = 2 * angles(len(heights))
    terms = np.column_stack([_terms(len(heights)), np.cos(doubled), np.sin(doubled)])
    return np.where(known, heights, terms @ np.linalg.lstsq(terms[known], heights[known], rcond=None)[0])
