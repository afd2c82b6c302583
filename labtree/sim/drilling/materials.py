"""What eggs and mouse skulls are like. These numbers are calibrated to the paper, and frozen."""

from __future__ import annotations

from dataclasses import dataclass

from labtree.perception.drilling.readings import SpecimenKind

Span = tuple[float, float]
"""Each specimen draws its own value, uniformly."""


@dataclass(frozen=True)
class Material:
    """Lengths are in µm."""

    kind: SpecimenKind
    thickness: Span
    unevenness: float
    """The standard deviation of the thickness round one circle, as a share of it."""
    tilt: Span
    """In degrees."""
    saddle: Span
    """The amplitude by which unequal curvatures lift two sides of the circle and lower the others."""
    roughness: float
    gap: Span
    """From the start point down to the highest point of the circle."""
    give: Span
    """How far the burr can push the membrane in before it ruptures."""
    snaps: Span
    """The thickest bridge, over a millimetre of the circle, that tweezers can break."""
    moisture: Span
    image_error: float
    """The paper's MAPE."""
    force_accuracy: float
    """The paper's share of answers within 0.05 at Δt = 0."""
    force_noise: float
    """In N."""
    stickiness: float
    """How readily dust stays in the groove."""
    glare_rate: float
    """Episodes a minute on a wet specimen."""
    bleeds: float
    """The chance that the circle crosses a vessel."""


EGG = Material(
    kind="egg",
    thickness=(310, 400),
    unevenness=0.04,
    tilt=(22, 28),
    saddle=(20, 60),
    roughness=6,
    gap=(600, 1200),
    give=(50, 150),
    snaps=(170, 240),
    moisture=(0.0, 0.3),
    image_error=0.1505,
    force_accuracy=0.886,
    force_noise=0.007,
    stickiness=1.55,
    glare_rate=0.2,
    bleeds=0.0,
)

MOUSE = Material(
    kind="mouse",
    thickness=(260, 340),
    unevenness=0.10,
    tilt=(18, 30),
    saddle=(60, 200),
    roughness=15,
    gap=(1000, 2200),
    give=(55, 130),
    snaps=(120, 180),
    moisture=(0.2, 1.0),
    image_error=0.2432,
    force_accuracy=0.7743,
    force_noise=0.009,
    stickiness=1.3,
    glare_rate=0.25,
    bleeds=0.3,
)

MATERIALS = {"egg": EGG, "mouse": MOUSE}
