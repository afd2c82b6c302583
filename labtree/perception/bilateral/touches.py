"""An arm's base frame, from where its tip was when it touched the board's dots."""

from __future__ import annotations

import math

import numpy as np

from labtree.perception.bilateral.fitting import SIGMAS, FrameFit, NoFit, refine, uncertainty
from labtree.planners.frames import Array, apply, fit_rigid

LEAST_NOISE = 0.00015  # a dozen touches can agree better than this by luck


def fit_base(tips: Array, dots: Array) -> FrameFit:
    """The base in the world, from tips in the base frame and the dots that they were on. Raises `NoFit`."""
    if len(np.unique(dots, axis=0)) < 4:
        raise NoFit("it takes four different dots to fit a base and check it")
    base = fit_rigid(tips, dots)
    errors = apply(base, tips) - dots
    # The board stops the tip, so a touch is surer in height than sideways. Each takes three of the unknowns.
    squares = np.square(errors).sum(axis=0)
    sideways, height = squares[:2].sum() / (2 * len(tips) - 3), squares[2] / (len(tips) - 3)
    noise = np.maximum(np.sqrt([sideways, sideways, height]), LEAST_NOISE)
    residuals = np.linalg.norm(errors, axis=1)
    try:
        (base,), covariance = refine(lambda base: ((apply(base, tips) - dots) / noise).ravel(), [base])
    except NoFit:
        return FrameFit(base, residuals, (math.inf, math.inf))
    return FrameFit(base, residuals, uncertainty(covariance))


def board_scale(tips: Array, dots: Array) -> tuple[float, float]:
    """The board's size as the arm measures it, as a share of its true size, and the uncertainty of that."""
    seen, drawn = apply(fit_rigid(tips, dots), tips) - dots.mean(axis=0), dots - dots.mean(axis=0)
    extent = float(np.square(drawn).sum())
    scale = float((seen * drawn).sum()) / extent
    variance = np.square(seen - scale * drawn)[:, :2].sum() / (2 * len(tips) - 4)
    return scale, SIGMAS * math.sqrt(variance / extent)
