"""The two networks as devices: image recognition behind a camera, and force recognition."""

from __future__ import annotations

import asyncio
import math
from pathlib import Path

import numpy as np

from labtree import Context, Device, Duration, Failure
from labtree.drivers.camera import Camera, Frame
from labtree.drivers.drilling.interfaces import Sight, Touch
from labtree.drivers.examinable import Examinable
from labtree.files import save
from labtree.perception.drilling.force import COLUMNS, ForceRecogniser, Rows, rows_of
from labtree.perception.drilling.image import ImageRecogniser, Pixels, read_points, squared
from labtree.perception.drilling.previews import previews
from labtree.perception.drilling.readings import Feel, Look, Passage, SpecimenKind
from labtree.planners.drilling.ring import IMAGE_POINTS

LEAST_CONTRAST = 3.0  # the standard deviation of the levels, of 255
FROZEN_AFTER = 1.0  # seconds. A sensor's noise makes any two live frames differ
# A groove cannot close. If most of so many points, once so deep, read so much less, the view has changed.
WITNESSES, WELL_CUT, VANISHED = 4, 0.5, 0.25


class Networks(Device):
    """`weights` is a folder from `labtree train drilling`. The shipped ones have seen only the simulator."""

    simulated = True  # it touches no hardware

    def __init__(self, specimen: SpecimenKind, weights: Path | None = None) -> None:
        self.kind: SpecimenKind = specimen
        self.are_shipped = weights is None
        # Here and not in `open`, so that bad weights are refused before any device has been opened.
        self.image = ImageRecogniser(specimen, weights)
        self.force = ForceRecogniser(specimen, weights)


class CameraSight(Sight, Examinable):
    """The camera looks straight down. `square` is [left, top, side], in pixels, round the circle.

    In the image, the drill's +x points `x_axis` degrees anticlockwise from the right. Its +y is a quarter
    turn further on, or back if the image is `mirrored`.
    """

    simulated = True  # only its camera touches hardware

    def __init__(
        self,
        context: Context,
        camera: Camera,
        networks: Networks,
        square: tuple[int, int, int] | None = None,
        x_axis: float = 0.0,
        mirrored: bool = False,
        preview_interval: Duration = 0.5,
    ) -> None:
        if square and (min(square[:2]) < 0 or square[2] < 64):
            raise ValueError(f"square is [left, top, side], with a side of 64 or more, not {list(square)}")
        self._context, self._camera, self._networks, self._square = context, camera, networks, square
        self._orientation = math.radians(x_axis), mirrored
        self._preview_interval = preview_interval
        self._previewed_at = self._changed_at = -math.inf
        self._last_image: Pixels | None = None
        self._deepest = np.zeros(IMAGE_POINTS)

    async def open(self) -> None:
        if self._networks.are_shipped and not self._camera.simulated:
            self._context.log(
                "the shipped weights have seen only the simulator: see `labtree train drilling`"
            )

    async def examine(self) -> list[str]:
        await self.look()
        if self._networks.are_shipped and not self._camera.simulated:
            return [
                "the shipped weights have seen only the simulator. Train on your data, and give `weights`"
            ]
        return []

    async def reconnect(self) -> None:
        try:
            await self._camera.frame()
        except Failure:
            await self._camera.close()
            await self._camera.open()

    async def look(self) -> Look:
        frame = await self._camera.frame()
        now = asyncio.get_running_loop().time()
        is_previewed = now - self._previewed_at >= self._preview_interval
        image, look, shown = await asyncio.to_thread(self._read, self._cropped(frame), is_previewed)
        for channel, picture in shown.items():
            self._previewed_at = now
            self._context.emit(channel, picture)
        self._require_live(image, now)
        self._require_groove(look)
        return look

    def _cropped(self, frame: Frame) -> Frame:
        if self._square is None:
            return frame
        (left, top, side), (height, width) = self._square, frame.shape[:2]
        if left + side > width or top + side > height:
            raise Failure("CAMERA_FAILED", f"`square` does not fit in an image of {width} by {height} pixels")
        return frame[top : top + side, left : left + side]

    def _read(self, frame: Frame, is_previewed: bool) -> tuple[Pixels, Look, dict[str, bytes]]:
        image = squared(frame)
        recognition = self._networks.image.recognise(image)
        shown = previews(image, recognition, *self._orientation) if is_previewed else {}
        return image, read_points(recognition.maps, *self._orientation), shown

    def _require_live(self, image: Pixels, now: float) -> None:
        """To the network, a blank or frozen image is an uncut specimen, into which the drill would be fed."""
        if image[::4, ::4, 1].std() < LEAST_CONTRAST:
            raise Failure(
                "CAMERA_FAILED", "the image is blank. Check the lens cap, the lamp and the exposure"
            )
        if self._last_image is None or not np.array_equal(image, self._last_image):
            self._last_image, self._changed_at = image, now
        elif now - self._changed_at > FROZEN_AFTER:
            raise Failure("CAMERA_FAILED", "the camera gives the same image again and again")

    def _require_groove(self, look: Look) -> None:
        is_clear = ~look.hidden & (np.maximum.reduce([look.dust, look.glare, look.blood]) < 0.3)
        witnesses = is_clear & (self._deepest >= WELL_CUT)
        if (
            witnesses.sum() >= WITNESSES
            and np.median(look.levels[witnesses] / self._deepest[witnesses]) < VANISHED
        ):
            raise Failure(
                "CAMERA_FAILED", "the groove has gone from view. Has the camera or the specimen moved?"
            )
        np.maximum(self._deepest, look.levels, out=self._deepest, where=is_clear)


class NetworkTouch(Touch):
    """`record` is a new CSV file for the samples, which `labtree train` reads once `level` is filled in."""

    simulated = True  # it touches no hardware

    def __init__(self, networks: Networks, record: Path | None = None) -> None:
        if record and (record.exists() or not record.parent.is_dir()):
            raise ValueError(f"record must be a new file in a folder that exists, which {record} is not")
        self.kind = networks.kind
        self._recogniser = networks.force
        self._record = record
        self._rows: list[Rows] = []

    async def close(self) -> None:
        if self._record and self._rows:
            lines = (",".join(f"{value:.6g}" for value in row) + "," for row in np.concatenate(self._rows))
            save(self._record, "\n".join([",".join([*COLUMNS, "level"]), *lines, ""]))

    async def feel(self, passage: Passage) -> Feel:
        rows = rows_of(passage)
        if not np.isfinite(rows).all():
            raise Failure("FORCE_FAILED", "a force or a pose is no number")
        if self._record:
            self._rows.append(rows)
        return self._recogniser.feel(passage)  # quicker than the way to a thread and back
