"""Scores trained weights on whole images, as the robot will use them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from statistics import fmean, median

from labtree.perception.keypoints.detector import SEEN, KeypointDetector
from labtree.perception.keypoints.example import Example
from labtree.perception.training import Score


def score(
    detector: KeypointDetector, examples: Iterable[Example], data: str, landmarks: Collection[str]
) -> list[Score]:
    """How often each keypoint is seen where it is, and not seen where it is not, and the landmarks' errors.

    The two shares stand apart because a rare keypoint would score well by never being seen.
    """
    errors: dict[str, list[float]] = defaultdict(list)
    right: dict[tuple[str, bool], list[bool]] = defaultdict(list)
    for example in examples:
        found = detector.detect(example.image)
        for name, points in example.points.items():
            right[name, bool(points)].append((found[name].confidence >= SEEN) == bool(points))
            if points and name in landmarks:
                errors[name].append(min(math.dist(found[name][:2], point) for point in points))

    scores = []
    for name in detector.names:
        if errors[name]:
            scores.append(Score(data, f"{name}: median error", median(errors[name]), "px", len(errors[name])))
        for there, case in ((True, "right when there"), (False, "right when not")):
            if answers := right[name, there]:
                scores.append(Score(data, f"{name}: {case}", 100 * fmean(answers), "%", len(answers)))
    return scores
