"""Statistical recognition: the truth, with errors of the sizes that the paper measured."""

from __future__ import annotations

import math
from functools import cache
from statistics import NormalDist

import numpy as np

from labtree.perception.drilling.readings import Feel, Look, force_accuracy
from labtree.planners.drilling.ring import AHEAD, PER_IMAGE_POINT, POINTS, Flags, Floats, Indices, distances
from labtree.sim.drilling.fields import ErrorField, smooth_field
from labtree.sim.drilling.materials import Material
from labtree.sim.drilling.shell import Shell
from labtree.sim.drilling.surface import CLEAR, Surface

HIDDEN_REACH = AHEAD // 2  # the drill covers a quarter of the circle
APPEARANCE = np.array([[0.0, 0.8, 1.0, 2.0], [0.0, 0.8, 0.84, 5.5]])
"""Depths, and the levels that they look like. The last fifth of a cut changes its colour little, which the
paper names as the image's weakness. Past the inner surface the bare membrane widens, and that shows well."""
DUST_HIDES, BLOOD_HIDES, GLARE_ADDS, BLOOD_MISLEADS = 0.5, 0.45, 0.35, 0.15

_SAMPLED = slice(None, None, PER_IMAGE_POINT)
_STEPS = np.arange(AHEAD)


class Errors:
    def __init__(self, material: Material, shell: Shell, surface: Surface, rng: np.random.Generator) -> None:
        self._shell = shell
        self._surface = surface
        image_rng, force_rng = (np.random.default_rng(seed) for seed in rng.integers(2**63, size=2))
        # A wet specimen reads low to both sensors, so that their errors do not cancel.
        self._image = ErrorField(image_rng, surface.dryness)
        self._force = ErrorField(force_rng, 0.5 * surface.dryness + math.sqrt(0.75) * rng.normal())
        self._image_sigma = _image_sigma(material)
        self._force_scales = _force_scales(material)
        self._notices = np.exp(0.25 * smooth_field(rng))[_SAMPLED]

    def look(self, time: float, drill_at: float | None) -> Look:
        """`drill_at` is a phase, or None if the drill is aside."""
        surface, depths = self._surface, self._shell.depths[_SAMPLED]
        dust, glare, blood = surface.dust[_SAMPLED], surface.glare[_SAMPLED], surface.blood[_SAMPLED]
        levels = np.interp(depths, *APPEARANCE)
        levels += self._image_sigma * np.sqrt(np.minimum(depths, 1)) * self._image.at(time)[_SAMPLED]
        levels *= 1 - DUST_HIDES * dust
        if surface.blood is not CLEAR or surface.glare is not CLEAR:
            levels = levels * (1 - BLOOD_HIDES * blood) + GLARE_ADDS * glare * np.minimum(5 * depths, 1)
        hidden = _hidden(None if drill_at is None else round(drill_at) % POINTS)
        notices = self._notices * ~hidden
        dust, glare, blood = np.minimum(np.array([dust, glare, blood]) * notices, 1.0)
        return Look(_clipped(levels) * ~hidden, hidden, dust, glare, blood)

    def feel(self, time: float, passed: Indices, contact: Floats) -> Feel:
        """`contact` is the burr's at every point, when it last passed there."""
        depths, normal = self._shell.depths, self._force.at(time)
        is_felt = np.minimum(10 * depths, 1) * (contact > 0)
        errors = _heavy_tailed(normal)
        if self._surface.blood is not CLEAR:
            depths = depths - BLOOD_MISLEADS * self._surface.blood * is_felt
        ahead = (passed[-1] + _STEPS) % POINTS
        errors, depths = errors * is_felt, depths * (contact > 0)
        under = depths[passed] + self._force_scales[0] * errors[passed]
        return Feel(passed, _clipped(under), _clipped(depths[ahead] + self._force_scales * errors[ahead]))


@cache
def _image_sigma(material: Material) -> float:
    """The sigma of an error sigma·√level that gives the paper's MAPE on clean cuts from 0.1 to 1 deep."""
    depths = np.linspace(0.1, 1, 46)[:, None]
    errors = np.sqrt(depths) * [NormalDist().inv_cdf(share) for share in np.arange(0.005, 1, 0.01)]
    looks, sigmas = np.interp(depths, *APPEARANCE), np.linspace(0, 0.4, 21)
    mapes = [np.mean(np.abs(_clipped(looks + sigma * errors) - depths) / depths) for sigma in sigmas]
    return float(np.interp(material.image_error, mapes, sigmas))


def _heavy_tailed(normal: Floats) -> Floats:
    """A network that is usually close is sometimes far off."""
    return normal * (1 + normal * normal / 6)


@cache
def _force_scales(material: Material) -> Floats:
    """For each Δt, the factor that puts the paper's share of errors within 0.05."""
    accuracies = force_accuracy(material.kind)
    accuracies[0] = material.force_accuracy
    return 0.05 / _heavy_tailed(np.array([NormalDist().inv_cdf((1 + share) / 2) for share in accuracies]))


@cache
def _hidden(point: int | None) -> Flags:
    hidden = CLEAR[_SAMPLED] > 0 if point is None else distances(point)[_SAMPLED] < HIDDEN_REACH
    hidden.flags.writeable = False
    return hidden


def _clipped(levels: Floats) -> Floats:
    return np.minimum(np.maximum(levels, 0.0), 1.0)
