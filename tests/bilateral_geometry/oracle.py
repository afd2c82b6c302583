"""Seeded cases, and their distances by SciPy, from the bare vertices and with none of labtree's geometry."""

import itertools

import numpy as np
from scipy.optimize import lsq_linear, nnls
from scipy.spatial import ConvexHull

SIGNS = np.array(list(itertools.product((-1.0, 1.0), repeat=3)))


def hull_distance(these, those):
    """Between two convex hulls: the least-norm point of their difference, by non-negative least squares."""
    differences = _differences(these, those)
    size = np.abs(differences).max() or 1.0
    problem = np.vstack([differences.T / size, np.ones(len(differences))]), np.array([0.0, 0, 0, 1])
    weights, _ = nnls(*problem, maxiter=999)
    point = weights @ differences / weights.sum()
    distance = np.linalg.norm(point)
    if (differences @ point).min() < distance * (distance - 1e-9 * size):  # ties can stop nnls short
        weights = lsq_linear(*problem, bounds=(0, np.inf), method="bvls", tol=1e-16).x
        distance = min(distance, np.linalg.norm(weights @ differences / weights.sum()))
    return float(distance)


def signed_distance(these, those):
    """On overlap, minus the depth of the origin in Qhull's hull of the difference."""
    differences = _differences(these, those)
    distance = hull_distance(these, those)
    if distance > 1e-10 or np.linalg.matrix_rank(differences - differences[0], 1e-10) < 3:
        return distance
    return float(ConvexHull(differences).equations[:, 3].max())


def _differences(these, those):
    return (np.asarray(these)[:, None] - np.asarray(those)).reshape(-1, 3)


def _slightly(random):
    return random.normal(size=3) * 10.0 ** random.uniform(-14, -3)


def _radius(random):
    return random.choice([0.0, random.uniform(0, 0.01)])


def capsule_cases(count, seed=0):
    """`(a0, a1, ra, b0, b1, rb)`. Seven in eight are degenerate."""
    random = np.random.default_rng(seed)
    for index in range(count):
        a0, a1, b0, b1 = random.uniform(-0.15, 0.15, (4, 3))
        along, (s, t) = a1 - a0, random.uniform(-2, 2, 2)
        match index % 8:
            case 1:  # parallel
                b1 = b0 + s * along
            case 2:  # nearly so, and close
                b0 = a0 + t * along + _slightly(random)
                b1 = b0 + s * along + _slightly(random)
            case 3:  # on one line
                b0, b1 = a0 + s * along, a0 + t * along
            case 4:
                a1 = a0
            case 5:
                b1 = b0 + random.choice([0, 1]) * _slightly(random)
                a1 = a0 if s > 0 else a1
            case 6:  # crossing
                b1 = 2 * (a0 + abs(s) / 2 * along) - b0
            case 7:  # on a grid, where ties are exact
                a0, a1, b0, b1 = random.integers(-2, 3, (4, 3)) / 16
        yield a0, a1, _radius(random), b0, b1, _radius(random)


def box_cases(count, seed=0):
    """`(a0, a1, r, vertices)`, with the vertices shuffled. Boxes are square, sheared, thin or flat."""
    random = np.random.default_rng(seed)
    for index in range(count):
        centre = random.uniform(-0.05, 0.05, 3)
        edges = random.uniform(-0.04, 0.04, (3, 3))
        match index % 7:
            case 0 | 1:
                edges = np.linalg.qr(edges)[0] * random.uniform(0.002, 0.05, (3, 1))
            case 2:
                edges[2] = _slightly(random)
            case 3 if index % 3 == 0:
                edges[random.integers(3) :] = 0
        a0, a1 = random.uniform(-0.15, 0.15, (2, 3))
        inside, (s, t) = centre + random.uniform(-1, 1, 3) @ edges, random.uniform(-4, 4, 2)
        match index % 10:
            case 1:
                a1 = a0
            case 2:  # along an edge
                a1 = a0 + s * edges[0] + random.choice([0, 1]) * _slightly(random)
            case 3:  # along a face
                a0 = centre + random.uniform(-2, 2, 3) @ edges
                a1 = a0 + s * edges[0] + t * edges[1] + random.choice([0, 1]) * _slightly(random)
            case 4:  # right through
                a1 = 2 * inside - a0
            case 5:  # within
                a0, a1 = inside, centre + random.uniform(-1, 1, 3) @ edges
            case 6:  # grazing a vertex, an edge or a face
                a0 = centre + np.clip(random.uniform(-3, 3, 3), -1, 1) @ edges + _slightly(random)
            case 7:  # on a grid, where ties are exact
                centre, edges = np.zeros(3), np.diag(random.integers(1, 3, 3)) / 32
                a0, a1 = random.integers(-3, 4, (2, 3)) / 32
        yield a0, a1, _radius(random), random.permutation(centre + SIGNS @ edges)
