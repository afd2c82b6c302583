"""The device that holds what the controller knows, and shows it."""

from __future__ import annotations

import asyncio
import math
from pathlib import Path
from typing import Annotated

import numpy as np

from labtree import Context, Device, Duration, Failure, Range
from labtree.behaviours.drilling.progress import Progress

Share = Annotated[float, Range(0, 1)]

SHOWN_EVERY = 1.0  # seconds


class Window(Device):
    """The window that is being cut.

    Whatever the tree says, the drill moves along the path only on a reading younger than `blind_after`.
    `aside` is where the drill hides nothing, in µm from the circle's centre at the start point's height.
    `radius` is the only one that the rig can cut. `rehearsal` says that a real driver moves no real drill.
    """

    simulated = True  # it touches no hardware, on any rig
    panel = Path(__file__).with_name("panel.js")

    def __init__(
        self,
        context: Context,
        blind_after: Annotated[Duration, Range(0.1, 5)] = 3.0,
        aside: tuple[float, float, float] = (10_000, 0, 1000),
        radius: float | None = None,
        rehearsal: bool = False,
    ) -> None:
        if aside[2] < 0:
            raise ValueError("aside must not be below the start point")
        self.blind_after = blind_after
        self.aside = aside
        self.radius = radius
        self.rehearsal = rehearsal
        self.clock = asyncio.get_running_loop().time
        self.planned: Progress | None = None
        self._context = context
        self._shown_at = -math.inf

    @property
    def progress(self) -> Progress:
        if self.planned is None:
            raise Failure("NOT_PLANNED", "plan_circle must come first", fatal=True)
        return self.planned

    def updated(self) -> None:
        self.changed()
        if self.clock() - self._shown_at >= SHOWN_EVERY:
            self.show()

    def show(self) -> None:
        self._shown_at, progress = self.clock(), self.progress
        self._context.emit(
            "cut",
            {
                "percent": (100 * progress.levels).astype(np.int64),
                "depths": (progress.start.z - progress.path.heights).astype(np.int64),
                "phase": progress.phase,
            },
        )

    def show_force(self, force: list[float]) -> None:
        self._context.emit("force", force)
