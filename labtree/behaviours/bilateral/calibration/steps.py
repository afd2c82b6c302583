"""The steps of a calibration. Each plans poses, takes a sample at each, and fits and checks its part."""

from __future__ import annotations

import asyncio
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np

from labtree import Failure
from labtree.behaviours.bilateral.calibration import poses
from labtree.behaviours.bilateral.calibration.draft import Draft
from labtree.drivers.bilateral.endoscope import Endoscope
from labtree.drivers.bilateral.technician import Request, TouchDot
from labtree.drivers.bilateral.tools import Tool
from labtree.drivers.camera import Frame
from labtree.perception.bilateral.board import DOTS
from labtree.perception.bilateral.calibration import ECM, mount_moved
from labtree.perception.bilateral.detection import find_checkerboard, find_markers
from labtree.perception.bilateral.fitting import FrameFit, NoFit
from labtree.perception.bilateral.hand_eye import fit_endoscope_base, fit_hand_eye, marker_residuals, sight
from labtree.perception.bilateral.stereo import fit_optics
from labtree.perception.bilateral.touches import board_scale, fit_base
from labtree.planners.frames import Array, apply, difference

T = TypeVar("T")

_FEWEST = 4
_SETTLING = 0.2
_STILL, _STILL_TURN = 0.0003, math.radians(0.1)
_LEAST_COVERAGE = 0.55
_MISPRINT = 0.002


@dataclass(frozen=True)
class Tolerances:
    """A residual is one pose's, against the fit. An uncertainty is three times the fit's expected error."""

    residual_px: float = 0.5
    residual_mm: float = 1.5
    uncertainty_percent: float = 0.5
    """Of a lens's focal length and centre, as a share of the focal length."""
    uncertainty_mm: float = 1.0
    uncertainty_deg: float = 0.5
    seat_mm: float = 1.0
    """By how much the board may lie elsewhere than at the last calibration."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not 0 < value < math.inf:
                raise ValueError(f"{name} must be above 0, but it is {value}")


class Sample(NamedTuple):
    request: Request
    value: Any
    mount: tuple[float, ...] = ()


class Step(ABC):
    def __init__(self, title: str, draft: Draft, tolerances: Tolerances) -> None:
        self.title, self._draft, self._tolerances = title, draft, tolerances
        self.samples: list[Sample] = []
        self._planned = 0

    def plan(self, count: int) -> Sequence[Request]:
        """The next poses of its series."""
        self._planned += count
        return self._series(self._planned - count, count)

    @abstractmethod
    async def take(self, request: Request) -> Sample:
        """Fails with `NOT_SEEN`, `NOT_STILL` or a fault of the device."""

    async def fit(self) -> str:
        """Puts the result in the draft, and says how good it is. Fails with `BAD_POSES` or `FEW_POSES`."""
        if len(self.samples) < _FEWEST:
            raise self._few(f"only {len(self.samples)} poses could be measured")
        now = self.samples[-1].mount
        if stale := [index for index, each in enumerate(self.samples) if mount_moved(each.mount, now)]:
            raise Failure("BAD_POSES", f"{self.title}: the base has moved between poses", data=stale)
        return f"{self.title}: {len(self.samples)} poses, {await self._fit()}"

    @abstractmethod
    def _series(self, first: int, count: int) -> Sequence[Request]: ...

    @abstractmethod
    async def _fit(self) -> str: ...

    @property
    def _values(self) -> list[Any]:
        return [sample.value for sample in self.samples]

    async def _solve(self, solver: Callable[..., T], *data: Any) -> T:
        try:
            return await asyncio.to_thread(solver, *data)
        except NoFit as reason:
            raise self._few(str(reason)) from None

    def _few(self, why: str) -> Failure:
        return Failure("FEW_POSES", f"{self.title}: {why}")

    def _check_residuals(self, residuals: Array, limit: float, unit: str) -> str:
        worst = float(residuals.max())
        if not worst <= limit:
            # One bad pose pulls the fit away from the good ones too, so only the worst are blamed.
            blamed = np.flatnonzero(~(residuals <= max(limit, worst / 2))).tolist()
            why = f"a pose is {worst:.2f} {unit} off the fit, and {limit:g} is allowed"
            raise Failure("BAD_POSES", f"{self.title}: {why}", data=blamed)
        return f"residuals up to {worst:.2f} {unit}"

    def _check_frame(self, fit: FrameFit) -> str:
        limits = self._tolerances
        residuals = self._check_residuals(1000 * fit.residuals, limits.residual_mm, "mm")
        millimetres, degrees = 1000 * fit.uncertainty[0], math.degrees(fit.uncertainty[1])
        uncertainty = f"uncertain by {millimetres:.2f} mm and {degrees:.2f}°"
        if not (millimetres <= limits.uncertainty_mm and degrees <= limits.uncertainty_deg):
            raise self._few(f"still {uncertainty}")
        return f"{residuals}, {uncertainty}"


class BaseStep(Step, ABC):
    @abstractmethod
    def misses(self) -> Array:
        """For each sample, how far the draft's base puts the board from its seat, in metres."""


class OpticsStep(Step):
    """Both lenses, and the right camera against the left, from the checkerboard."""

    def __init__(self, endoscope: Endoscope, draft: Draft, tolerances: Tolerances) -> None:
        super().__init__("the optics", draft, tolerances)
        self._endoscope = endoscope
        self._size: tuple[int, int] | None = None

    async def take(self, request: Request) -> Sample:
        frames = await self._endoscope.frames()
        self._size = self._size or _size_of(frames[0])
        return Sample(request, await _find(find_checkerboard, "the checkerboard", frames, self._size))

    def _series(self, first: int, count: int) -> Sequence[Request]:
        return [poses.checkerboard_pose(number) for number in range(first, first + count)]

    async def _fit(self) -> str:
        fit = await self._solve(fit_optics, self._values, self._size)
        residuals = self._check_residuals(fit.residuals, self._tolerances.residual_px, "px")
        uncertainty = f"uncertain by {fit.uncertainty:.2%}"
        if not fit.coverage >= _LEAST_COVERAGE:
            raise self._few(f"the checkerboard has been seen in only {fit.coverage:.0%} of the image")
        if not 100 * fit.uncertainty <= self._tolerances.uncertainty_percent:
            raise self._few(f"still {uncertainty}")
        self._draft.optics = fit.optics
        return f"{residuals}, {uncertainty}"


class _MarkerStep(Step, ABC):
    def __init__(self, title: str, endoscope: Endoscope, draft: Draft, tolerances: Tolerances) -> None:
        super().__init__(title, draft, tolerances)
        self._endoscope = endoscope

    async def take(self, request: Request) -> Sample:
        optics, endoscope = self._draft.optics, self._endoscope
        before, frames, after = (
            await endoscope.next_pose(),
            await endoscope.frames(),
            await endoscope.next_pose(),
        )
        shift, turn = difference(before.effector, after.effector)
        if shift > _STILL or turn > _STILL_TURN:
            raise Failure("NOT_STILL", "the endoscope moved while its images were taken")
        pixels = await _find(find_markers, "the board's four markers", frames, optics.left.size)
        try:
            sighting = await asyncio.to_thread(sight, optics, pixels, after.effector)
        except NoFit as reason:
            raise Failure("NOT_SEEN", str(reason)) from None
        if not sighting.reprojection <= 2 * self._tolerances.residual_px:
            why = f"the markers are {sighting.reprojection:.1f} px from where the optics would have them"
            raise Failure("NOT_SEEN", f"{why}. Is the board flat, and the focus as it was?")
        return Sample(request, sighting, after.mount)

    def _series(self, first: int, count: int) -> Sequence[Request]:
        return [poses.endoscope_pose(number) for number in range(first, first + count)]


class HandEyeStep(_MarkerStep):
    """The camera on the endoscope's arm, from the board's markers."""

    def __init__(self, endoscope: Endoscope, draft: Draft, tolerances: Tolerances) -> None:
        super().__init__("the hand-eye transform", endoscope, draft, tolerances)

    async def _fit(self) -> str:
        fit = await self._solve(fit_hand_eye, self._values)
        quality = self._check_frame(fit)
        self._draft.hand_eye = fit.frame
        return quality


class EndoscopeBaseStep(_MarkerStep, BaseStep):
    """The base of the endoscope's arm, from the board's markers."""

    def __init__(self, endoscope: Endoscope, draft: Draft, tolerances: Tolerances) -> None:
        super().__init__(f"the base of '{ECM}'", endoscope, draft, tolerances)

    def misses(self) -> Array:
        return marker_residuals(self._values, self._draft.bases[ECM], self._draft.hand_eye)

    async def _fit(self) -> str:
        fit = await self._solve(fit_endoscope_base, self._values, self._draft.hand_eye)
        quality = self._check_frame(fit)
        self._draft.place(ECM, fit.frame, self.samples[-1].mount)
        return quality


class ToolBaseStep(BaseStep):
    """The base of a tool's arm, from touching the board's dots."""

    def __init__(self, arm: str, tool: Tool, draft: Draft, tolerances: Tolerances) -> None:
        super().__init__(f"the base of '{arm}'", draft, tolerances)
        self._arm, self._tool = arm, tool

    async def take(self, request: Request) -> Sample:
        if not isinstance(request, TouchDot) or request.arm != self._arm:
            raise ValueError(f"{request!r} is no pose for {self.title}")
        before = await self._tool.next_pose()
        await asyncio.sleep(_SETTLING)
        after = await self._tool.next_pose()
        if math.dist(before.tip, after.tip) > _STILL:
            raise Failure("NOT_STILL", f"the tip of '{self._arm}' is not at rest")
        return Sample(request, (after.tip, DOTS[request.dot - 1]), after.mount)

    def misses(self) -> Array:
        tips, dots = np.array(self._values).swapaxes(0, 1)
        distances: Array = np.linalg.norm(apply(self._draft.bases[self._arm], tips) - dots, axis=1)
        return distances

    def _series(self, first: int, count: int) -> Sequence[Request]:
        return poses.touches(self._arm, first, count)

    async def _fit(self) -> str:
        tips, dots = np.array(self._values).swapaxes(0, 1)
        fit = await self._solve(fit_base, tips, dots)
        scale, doubt = board_scale(tips, dots)
        if len(tips) >= len(DOTS) and abs(scale - 1) > doubt + _MISPRINT:
            why = f"to '{self._arm}', the board measures {scale:.1%} of its size"
            raise Failure(
                "WRONG_SCALE", f"{why}. Print it at 100%, and see that this is the tool that touched it"
            )
        quality = self._check_frame(fit)
        self._draft.place(self._arm, fit.frame, self.samples[-1].mount)
        return quality


def _size_of(frame: Frame) -> tuple[int, int]:
    return frame.shape[1], frame.shape[0]


async def _find(
    finder: Callable[[Frame], Array | None], what: str, frames: tuple[Frame, Frame], size: tuple[int, int]
) -> Array:
    found = []
    for eye, frame in zip(("left", "right"), frames, strict=True):
        if _size_of(frame) != size:
            sizes = "{} by {} pixels, and not {} by {}".format(*_size_of(frame), *size)
            raise Failure("CAMERA_FAILED", f"the {eye} image has {sizes}")
        if (pixels := await asyncio.to_thread(finder, frame)) is None:
            raise Failure("NOT_SEEN", f"the {eye} image does not show all of {what}")
        found.append(pixels)
    return np.array(found)
