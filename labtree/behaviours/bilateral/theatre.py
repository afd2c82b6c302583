"""The four tools in one frame, as the controller believes them to be."""

from __future__ import annotations

import asyncio

from labtree import Device, Duration, Failure
from labtree.behaviours.bilateral.calibration import Calibrations
from labtree.drivers.bilateral.endoscope import Endoscope
from labtree.drivers.bilateral.regions import Regions
from labtree.drivers.bilateral.tools import TOOLS, Arm, DaVinciTool, Tool, ToolPose
from labtree.perception.bilateral.calibration import ARMS, ECM, mount_moved
from labtree.planners.bilateral.patient import Instrument
from labtree.planners.bilateral.survey import Survey
from labtree.planners.bilateral.vectors import Frame
from labtree.planners.frames import Pose

_SURVEY_PERIOD = 0.019


class Theatre(Device):
    """A reading older than `stale` is not used. A tool is yellow under `warning`, red under `collision`."""

    simulated = True  # it touches no hardware

    def __init__(
        self,
        calibration: Calibrations,
        regions: Regions,
        left: Arm,
        right: Arm,
        psm1: DaVinciTool,
        psm2: DaVinciTool,
        endoscope: Endoscope,
        stale: Duration = 0.15,
        warning: float = 0.015,
        collision: float = 0.005,
    ) -> None:
        if not 0 <= collision < warning:
            raise ValueError("collision must be 0 or more, and below warning")
        self.calibration, self.stale, self.warning, self.collision = calibration, stale, warning, collision
        self.endoscope = endoscope
        self.arms = left, right
        self.tools: tuple[Tool, ...] = left, right, psm1, psm2
        self.now = asyncio.get_running_loop().time
        self.horizon = warning
        """Obstacles further off are left out of a survey."""
        self._regions = regions.boxes
        self._calibrated: object = None
        self._bases: list[Frame] = []
        self._survey: Survey | None = None

    @property
    def bases(self) -> list[Frame]:
        current = self.calibration.current
        if current is not self._calibrated:
            self._calibrated, self._survey = current, None
            self._bases = [Frame.of(current.bases[name]) for name in TOOLS]
        return self._bases

    def stale_tools(self) -> list[str]:
        return [name for name, tool in zip(TOOLS, self.tools, strict=True) if not self._fresh(tool)]

    def moved_bases(self) -> list[str]:
        poses = zip(ARMS, [*(tool.pose() for tool in self.tools), self.endoscope.pose()], strict=True)
        return [name for name, pose in poses if pose is not None and self._has_moved(name, pose.mount)]

    def camera_arm(self) -> Pose | None:
        """The endoscope's end effector in its base frame, if that can be trusted."""
        pose = self.endoscope.pose()
        if pose is None or self.now() - pose.time > self.stale or self._has_moved(ECM, pose.mount):
            return None
        return pose.effector

    def instruments(self) -> list[Instrument]:
        """In the world frame. Fails with `POSE_STALE` or `BASE_MOVED`."""
        instruments = []
        for name, tool, base in zip(TOOLS, self.tools, self.bases, strict=True):
            pose = self._fresh(tool)
            if pose is None:
                raise Failure("POSE_STALE", f"the {name} tool has given no pose for {self.stale:g} s")
            if self._has_moved(name, pose.mount):
                raise Failure("BASE_MOVED", f"the base of the {name} tool has moved since its calibration")
            tip, trocar = base.point_to_world(pose.tip), base.point_to_world(pose.trocar)
            instruments.append(Instrument(tip, trocar, pose.roll, pose.jaw))
        return instruments

    def survey(self) -> Survey:
        """At most 20 ms old. Fails as `instruments` does."""
        now = self.now()
        if self._survey is None or now - self._survey.time > _SURVEY_PERIOD:
            radii = [tool.radius for tool in self.tools]
            self._survey = Survey(now, self.instruments(), radii, self._regions, self.horizon)
        return self._survey

    def _fresh(self, tool: Tool) -> ToolPose | None:
        pose = tool.pose()
        return pose if pose is not None and self.now() - pose.time <= self.stale else None

    def _has_moved(self, name: str, mount: tuple[float, ...]) -> bool:
        calibrated = self.calibration.current.mounts[name]
        return mount != calibrated and mount_moved(calibrated, mount)
