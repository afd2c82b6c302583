"""A parallelepiped, recovered from its eight vertices in any order."""

from __future__ import annotations

import itertools
import math

import numpy as np
from numpy.typing import ArrayLike

from labtree.planners.frames import Array

Vector = tuple[float, float, float]

LARGEST = 1e30  # beyond it, products of coordinates would overflow
PARALLEL = 1e-8  # the sine below which a cross product is mostly rounding
ROUNDING = 0.01  # of the longest diagonal: how far a vertex may be from its place

_SIGNS = np.array(list(itertools.product((-1.0, 1.0), repeat=3)))
_TRIPLES = np.array(list(itertools.combinations(range(1, 8), 3)))


class Box:
    """The points `centre + u * half_edges[0] + v * half_edges[1] + w * half_edges[2]`, u, v, w in [-1, 1].

    It may be sheared or flat. Vertices that were rounded give a box that is grown to hold them all.
    In `vertices`, two are joined by an edge if their indices differ in one bit.
    """

    def __init__(self, vertices: ArrayLike) -> None:
        given = eight_points(vertices)
        if not (np.abs(given) < LARGEST).all():
            raise ValueError("a box's vertices must be finite numbers")
        offsets = given - given[0]  # so that equal vertices stay exactly equal
        middle = offsets.mean(axis=0)
        centre, edges = given[0] + middle, _half_edges(offsets - middle)
        self.vertices: Array = centre + _SIGNS @ edges
        self.vertices.flags.writeable = False
        self.centre: Vector = tuple(centre.tolist())
        self.half_edges: list[Vector] = [tuple(edge) for edge in edges.tolist()]
        self.radius = float(np.linalg.norm(self.vertices - centre, axis=1).max())
        self.gram: list[list[float]] = (edges @ edges.T).tolist()
        self.faces = [face for i, j in ((0, 1), (0, 2), (1, 2)) if (face := self._face(i, j))]

    def __repr__(self) -> str:
        return f"Box({self.vertices.tolist()})"

    def _face(self, i: int, j: int) -> tuple[int, int, float, float, float, float] | None:
        """The two edges that span it, its unit normal, and its distance from the centre."""
        (ax, ay, az), (bx, by, bz) = self.half_edges[i], self.half_edges[j]
        x, y, z = ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx
        area = math.hypot(x, y, z)
        if area <= PARALLEL * math.sqrt(self.gram[i][i] * self.gram[j][j]) or not area:
            return None
        x, y, z = x / area, y / area, z / area
        return i, j, x, y, z, sum(abs(x * ex + y * ey + z * ez) for ex, ey, ez in self.half_edges)


def eight_points(vertices: ArrayLike) -> Array:
    try:
        points = np.asarray(vertices, dtype=float)
    except (TypeError, ValueError, OverflowError):
        points = np.empty(0)
    if points.shape not in ((8, 3), (24,)):
        raise ValueError("a box needs eight vertices of three numbers each")
    return points.reshape(8, 3)


def _half_edges(centred: Array) -> Array:
    """Tries each three of the other vertices as the neighbours of the first."""
    candidates = (centred[_TRIPLES] - centred[0]) / 2
    apart = _squared_distances(_SIGNS @ candidates, centred)
    best = np.maximum(apart.min(axis=1), apart.min(axis=2)).max(axis=1).argmin()
    edges: Array = _SIGNS.T @ centred[apart[best].argmin(axis=1)] / 8

    apart = _squared_distances(_SIGNS @ edges, centred)
    misfit = math.sqrt(max(apart.min(axis=0).max(), apart.min(axis=1).max()))
    diagonal = 2 * float(np.linalg.norm(centred, axis=1).max())
    if misfit > ROUNDING * diagonal:
        raise ValueError(
            f"the eight vertices are no parallelepiped: one is {misfit:.3g} away from the nearest that fits"
        )
    if misfit > 1e-9 * diagonal:
        reach = np.abs(centred @ np.linalg.pinv(edges, 1e-6)).max(axis=0)
        edges = edges * np.maximum(reach, 1)[:, None]
    return edges


def _squared_distances(these: Array, those: Array) -> Array:
    between = these[..., None, :] - those
    squares: Array = np.einsum("...i,...i", between, between)
    return squares
