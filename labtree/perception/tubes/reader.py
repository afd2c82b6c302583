"""From a cloud to the racks in it and their contents."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from labtree.extras import require
from labtree.perception.clouds import Cloud
from labtree.perception.model import BadModel, Model
from labtree.perception.tubes.features import Features, describe
from labtree.perception.tubes.finding import find_racks
from labtree.planners.tubes.geometry import RACK, RackPose, TubeType

SHIPPED_WEIGHTS = Path(__file__).parents[1] / "weights" / "tubes.onnx"
TYPES_KEY = "tube_types"
CLASSES = 10
"""Empty, and a type for each digit."""


class SeenRack(NamedTuple):
    pose: RackPose
    contents: list[list[int]]
    confidence: list[list[float]]
    """The network's, for each hole. It is 0 where the scan has no point at all, even on the hole's rim."""


class RackReader:
    """Raises `BadModel` or `MissingExtra`. `read` blocks, and may be called from any thread."""

    def __init__(self, weights: Path | None = None) -> None:
        weights = weights or SHIPPED_WEIGHTS
        require("sklearn.cluster", "tubes")
        self._model = Model(weights)
        try:
            types = json.loads(self._model.metadata[TYPES_KEY])
            self.tubes = {int(kind): TubeType(**sizes) for kind, sizes in types.items()}
            """The types that these weights know."""
        except (AttributeError, KeyError, TypeError, ValueError):
            raise BadModel(f"{weights}: these weights were not made by `labtree train tubes`") from None

    def read(self, cloud: Cloud, previous: Sequence[RackPose] = ()) -> list[SeenRack]:
        """The racks in a scan, the fullest first.

        Those that are nearest to the `previous` poses come first instead, in that order, and are numbered
        from the same end as then.
        """
        new, known = find_racks(cloud), {}
        pairs = [
            (math.dist(old[:2], pose[:2]), index, pose) for index, old in enumerate(previous) for pose in new
        ]
        for _, index, pose in sorted(pairs):
            if index not in known and pose in new:
                new.remove(pose)
                known[index] = pose.facing(previous[index].yaw)
        others = [self._see(cloud, pose) for pose in new]
        others.sort(key=lambda rack: (-np.count_nonzero(rack.contents), rack.pose.y))
        return [self._see(cloud, known[index]) for index in sorted(known)] + others

    def chances(self, features: Features) -> NDArray[np.float32]:
        """By hole and type."""
        (scores,) = self._model.run(*features)
        scores = np.where(is_known(self.tubes), scores, -np.inf)
        odds = np.exp(scores - scores.max(1, keepdims=True))
        return np.asarray(odds / odds.sum(1, keepdims=True), np.float32)

    def _see(self, cloud: Cloud, pose: RackPose) -> SeenRack:
        features = describe(cloud, pose)
        chances, shape = self.chances(features), (RACK.rows, RACK.columns)
        confidence = chances.max(1) * features.relief.any((1, 2))
        return SeenRack(pose, chances.argmax(1).reshape(shape).tolist(), confidence.reshape(shape).tolist())


def is_known(tubes: Mapping[int, TubeType]) -> NDArray[np.bool_]:
    return np.isin(np.arange(CLASSES), [0, *tubes])
