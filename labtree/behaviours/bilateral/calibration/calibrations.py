"""The device that holds the calibration in use, and the parts of the next one."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from pathlib import Path
from typing import Literal

from labtree import Context, Device, Failure
from labtree.behaviours.bilateral.calibration import steps
from labtree.behaviours.bilateral.calibration.draft import Draft
from labtree.behaviours.bilateral.calibration.steps import Step, Tolerances
from labtree.drivers.bilateral.endoscope import Endoscope
from labtree.drivers.bilateral.tools import TOOLS, Tool
from labtree.extras import require
from labtree.perception.bilateral.calibration import ARMS, ECM, Calibration, mount_moved
from labtree.perception.bilateral.calibration_file import as_data

Part = Literal["optics", "hand_eye", "left", "right", "psm1", "psm2", "ecm"]

DEFAULT_FILE = Path("bilateral-calibration.json")
_TOLERANCES = Tolerances()


class Calibrations(Device):
    """Unless the tree names a file, a run loads `start_from`, if there is one, and then saves nothing."""

    simulated = True  # it touches no hardware

    def __init__(
        self,
        context: Context,
        left: Tool,
        right: Tool,
        psm1: Tool,
        psm2: Tool,
        endoscope: Endoscope,
        start_from: Path | None = None,
        tolerances: Tolerances = _TOLERANCES,
    ) -> None:
        self.tools = dict(zip(TOOLS, (left, right, psm1, psm2), strict=True))
        self.endoscope, self.start_from, self.tolerances = endoscope, start_from, tolerances
        self.listeners: list[Callable[[Calibration], None]] = []
        """Told of each calibration that is put to use."""
        self._context = context
        self._current: Calibration | None = None
        self.begin(None)

    async def open(self) -> None:
        await asyncio.to_thread(require, "cv2", "bilateral")

    @property
    def current(self) -> Calibration:
        """A new object after each change. Fails with `NO_CALIBRATION` before the first."""
        if self._current is None:
            raise Failure("NO_CALIBRATION", "no calibration has been loaded or made")
        return self._current

    @property
    def measures_a_simulation(self) -> bool:
        return any(device.simulated for device in (*self.tools.values(), self.endoscope))

    def begin(self, start: Calibration | None) -> None:
        draft = self._draft = Draft(start)
        self._steps: dict[str, Step] = {
            "optics": steps.OpticsStep(self.endoscope, draft, self.tolerances),
            "hand_eye": steps.HandEyeStep(self.endoscope, draft, self.tolerances),
            ECM: steps.EndoscopeBaseStep(self.endoscope, draft, self.tolerances),
        }
        for arm, tool in self.tools.items():
            self._steps[arm] = steps.ToolBaseStep(arm, tool, draft, self.tolerances)

    def step(self, part: Part) -> Step:
        return self._steps[part]

    def finished(self) -> Calibration:
        """The draft. Fails with `NO_CALIBRATION` if a part is missing."""
        return self._draft.finished(self.measures_a_simulation)

    def use(self, calibration: Calibration) -> None:
        self._current = calibration
        self.begin(calibration)
        self._context.emit("calibration", as_data(calibration))
        for listener in self.listeners:
            listener(calibration)

    def loaded_from(self, file: Path | None) -> Path:
        return file or self.start_from or DEFAULT_FILE

    def kept_in(self, file: Path | None) -> Path | None:
        return file or (None if self.start_from else DEFAULT_FILE)

    async def unmeasured(self) -> list[str]:
        """The arms whose base the draft lacks, or has from before a move. Fails with `NO_REPLY`."""
        arms = []
        for arm in ARMS:
            try:
                reading = await (self.endoscope.next_pose() if arm == ECM else self.tools[arm].next_pose())
            except Failure as failure:
                raise Failure(failure.code, f"'{arm}': {failure.message}") from None
            if arm not in self._draft.bases or mount_moved(self._draft.mounts[arm], reading.mount):
                arms.append(arm)
        return arms
