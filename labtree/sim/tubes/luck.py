"""When things go wrong."""

from __future__ import annotations

from collections.abc import Mapping
from zlib import crc32

import numpy as np


class Luck:
    """Each kind of event has its own stream of numbers, so one kind's chance does not shift the others."""

    def __init__(self, seed: int, chances: Mapping[str, float]) -> None:
        self._seed, self._chances = seed, chances
        self._streams: dict[str, np.random.Generator] = {}

    def stream(self, name: str) -> np.random.Generator:
        if name not in self._streams:
            self._streams[name] = np.random.default_rng([self._seed, crc32(name.encode())])
        return self._streams[name]

    def strikes(self, fault: str) -> bool:
        return bool(self.stream(fault).random() < self._chances[fault])
