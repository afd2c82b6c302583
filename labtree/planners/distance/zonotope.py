"""The signed distance from a segment to a parallelepiped, in plain floats: at this size they beat numpy.

Sweeping the box along the segment gives a zonotope with four generators: three half edges and half the
segment. The answer is the signed distance from one point to it, which has a weight in [-1, 1] for each.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from math import hypot, inf, sqrt

from labtree.planners.distance.box import PARALLEL, Box, Vector

EXACT = 1e-10  # of the shapes' size: the error that is accepted without looking further
TOUCHING = 1e-8  # of their size: closer than this, the line between the closest points has no direction
PIVOTS = 4

_OTHERS = [[tuple(k for k in range(4) if k not in (i, j)) for j in range(4)] for i in range(4)]


def closest_weights(aa: float, ab: float, bb: float, pa: float, pb: float) -> tuple[float, float]:
    """The x and y in [-1, 1] that bring `x * a + y * b` closest to `p`, from the dot products."""
    determinant = aa * bb - ab * ab
    if determinant > 1e-15 * aa * bb:
        x = (pa * bb - pb * ab) / determinant
        x = -1.0 if x < -1.0 else 1.0 if x > 1.0 else x
    else:
        x = 0.0  # parallel, so any start leads to a closest pair
    y = 0.0
    if bb:
        y = (pb - x * ab) / bb
        if -1.0 < y < 1.0:
            return x, y
        y = -1.0 if y < 0.0 else 1.0
    if aa:
        x = (pa - y * ab) / aa
        x = -1.0 if x < -1.0 else 1.0 if x > 1.0 else x
    return x, y


def across(*directions: Vector) -> Vector:
    """A unit vector at right angles to the longest of `directions`."""
    x, y, z = max(directions, key=lambda direction: hypot(*direction))
    x, y, z = (-y, x, 0.0) if abs(x) > abs(z) else (0.0, -z, y)
    length = hypot(x, y, z)
    return (x / length, y / length, z / length) if length else (0.0, 0.0, 1.0)


def segment_box(offset: Vector, half: Vector, box: Box) -> tuple[float, float, Vector]:
    """For the segment `box.centre + offset - t * half`: the distance, the closest t, and the way out."""
    size = box.radius + hypot(*half)
    gap, i, j, normal = _best_facet(offset, half, box)
    if gap < -TOUCHING * size:
        (x, y, z), (nx, ny, nz) = offset, normal
        on_surface = (x - gap * nx, y - gap * ny, z - gap * nz)
        return gap, _project(on_surface, half, box, i, j, normal, size)[1], normal
    distance, t, (x, y, z) = _project(offset, half, box, i, j, normal, size)
    if distance > TOUCHING * size and distance:
        return distance, t, (x / distance, y / distance, z / distance)
    return (gap if gap < 0 else distance), t, normal


def _best_facet(offset: Vector, half: Vector, box: Box) -> tuple[float, int, int, Vector]:
    """The facet that the point is furthest outside of, or least inside: gap, generators, outward normal."""
    px, py, pz = offset
    hx, hy, hz = half
    best, facet = -inf, None
    for i, j, x, y, z, reach in box.faces:
        along = x * px + y * py + z * pz
        gap = abs(along) - reach - abs(x * hx + y * hy + z * hz)
        if gap > best:
            best, facet = gap, (i, j, x, y, z, -1.0 if along < 0 else 1.0)
    least = PARALLEL * PARALLEL * (hx * hx + hy * hy + hz * hz)
    a, b, c = box.half_edges
    for i, (ex, ey, ez), (fx, fy, fz), (gx, gy, gz) in ((0, a, b, c), (1, b, a, c), (2, c, a, b)):
        x, y, z = ey * hz - ez * hy, ez * hx - ex * hz, ex * hy - ey * hx
        squared = x * x + y * y + z * z
        if squared > least * box.gram[i][i]:
            area = sqrt(squared)
            along = x * px + y * py + z * pz
            gap = (abs(along) - abs(x * fx + y * fy + z * fz) - abs(x * gx + y * gy + z * gz)) / area
            if gap > best:
                best, facet = gap, (i, 3, x, y, z, -area if along < 0 else area)
    if facet is None:  # all generators lie on one line
        return 0.0, 0, 3, across(half, a, b, c)
    i, j, x, y, z, length = facet
    return best, i, j, (x / length, y / length, z / length)


def _project(
    point: Vector, half: Vector, box: Box, i: int, j: int, normal: Vector, size: float
) -> tuple[float, float, Vector]:
    """From a point that is not inside: the distance, the segment's weight, and the vector to the point.

    At most two weights of the answer are off their bounds. It starts on the given facet, and frees other
    pairs until the duality gap proves the answer. If that takes long, it tries every pair.
    """
    px, py, pz = point
    hx, hy, hz = half
    nx, ny, nz = normal
    (ax, ay, az), (bx, by, bz), (cx, cy, cz) = box.half_edges
    (aa, ab, ac), (_, bb, bc), (_, _, cc) = box.gram
    ah, bh, ch = ax * hx + ay * hy + az * hz, bx * hx + by * hy + bz * hz, cx * hx + cy * hy + cz * hz
    gram = ((aa, ab, ac, ah), (ab, bb, bc, bh), (ac, bc, cc, ch), (ah, bh, ch, hx * hx + hy * hy + hz * hz))
    pulls = (
        px * ax + py * ay + pz * az,
        px * bx + py * by + pz * bz,
        px * cx + py * cy + pz * cz,
        px * hx + py * hy + pz * hz,
    )
    weights = [
        1.0 if nx * ax + ny * ay + nz * az > 0 else -1.0,
        1.0 if nx * bx + ny * by + nz * bz > 0 else -1.0,
        1.0 if nx * cx + ny * cy + nz * cz > 0 else -1.0,
        1.0 if nx * hx + ny * hy + nz * hz > 0 else -1.0,
    ]
    for _ in range(PIVOTS):
        _free(weights, i, j, gram, pulls)
        u, v, w, t = weights
        x = px - u * ax - v * bx - w * cx - t * hx
        y = py - u * ay - v * by - w * cy - t * hy
        z = pz - u * az - v * bz - w * cz - t * hz
        distance = hypot(x, y, z)
        da, db = x * ax + y * ay + z * az, x * bx + y * by + z * bz
        dc, dh = x * cx + y * cy + z * cz, x * hx + y * hy + z * hz
        gains = (abs(da) - u * da, abs(db) - v * db, abs(dc) - w * dc, abs(dh) - t * dh)
        if sum(gains) <= EXACT * size * distance or distance <= EXACT * size:
            return distance, t, (x, y, z)
        k, m = _OTHERS[i][j]
        i, j = (i if abs(weights[i]) < abs(weights[j]) else j), (k if gains[k] > gains[m] else m)

    found = []
    for i, j in itertools.combinations(range(4), 2):
        k, m = _OTHERS[i][j]
        for weights[k], weights[m] in itertools.product((-1.0, 1.0), repeat=2):
            _free(weights, i, j, gram, pulls)
            u, v, w, t = weights
            x = px - u * ax - v * bx - w * cx - t * hx
            y = py - u * ay - v * by - w * cy - t * hy
            z = pz - u * az - v * bz - w * cz - t * hz
            found.append((hypot(x, y, z), t, (x, y, z)))
    return min(found)


def _free(
    weights: list[float], i: int, j: int, gram: Sequence[Sequence[float]], pulls: Sequence[float]
) -> None:
    """Sets two weights to their best, given the other two."""
    k, m = _OTHERS[i][j]
    first, second, wk, wm = gram[i], gram[j], weights[k], weights[m]
    weights[i], weights[j] = closest_weights(
        first[i],
        first[j],
        second[j],
        pulls[i] - first[k] * wk - first[m] * wm,
        pulls[j] - second[k] * wk - second[m] * wm,
    )
