"""The leaves that load, save and use a calibration, and the one that makes the sheets to print."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from labtree import Context, Failure, action, condition
from labtree.behaviours.bilateral.calibration.calibrations import Calibrations
from labtree.extras import require
from labtree.files import BadFile
from labtree.perception.bilateral.calibration_file import (
    read_calibration,
    require_replaceable,
    write_calibration,
)
from labtree.perception.bilateral.sheets import write_sheets

_BAD = "BAD_CALIBRATION_FILE"


@condition(code="NO_CALIBRATION", fails=[])
def calibration_is_saved(calibration: Calibrations, file: Path | None = None) -> bool:
    """Whether there is a file to load."""
    kept = calibration.kept_in(file)
    return kept is None or os.path.lexists(kept)


@action(fails=[_BAD])
def load_calibration(calibration: Calibrations, file: Path | None = None) -> None:
    """Use a saved calibration. One that was made on the simulator is refused on real arms."""
    source = calibration.loaded_from(file)
    with _failing_as(_BAD):
        loaded = read_calibration(source)
        if loaded.simulated and not calibration.measures_a_simulation:
            raise BadFile(source, "it was made on the simulator, but this rig is real. Name another file.")
    calibration.use(loaded)


@action(fails=[_BAD, "NO_CALIBRATION"])
def begin_calibration(calibration: Calibrations, file: Path | None = None, afresh: bool = True) -> None:
    """Start a draft, empty or from the calibration in use, after making sure that it can be saved."""
    if (kept := calibration.kept_in(file)) is not None:
        with _failing_as(_BAD):
            require_replaceable(kept, calibration.measures_a_simulation)
    calibration.begin(None if afresh else calibration.current)


@action(blocking=True, fails=[_BAD, "NO_CALIBRATION"])
def save_calibration(context: Context, calibration: Calibrations, file: Path | None = None) -> None:
    """Write the draft to its file, whole or not at all."""
    if (kept := calibration.kept_in(file)) is not None:
        with _failing_as(_BAD):
            write_calibration(kept, calibration.finished())
        context.log(f"calibration saved in {kept}")


@action(fails=["NO_CALIBRATION"])
def use_calibration(calibration: Calibrations) -> None:
    """Steer by the draft from now on."""
    calibration.use(calibration.finished())


@action(blocking=True, fails=["BAD_FILE"])
def save_board(context: Context, file: Path) -> None:
    """Write the board and the checkerboard as a PDF of two pages."""
    require("cv2", "bilateral")
    with _failing_as("BAD_FILE"):
        write_sheets(file)
    context.log(f"saved {file}. Print it at 100%, and check the 100 mm line on each page")


@contextmanager
def _failing_as(code: str) -> Iterator[None]:
    try:
        yield
    except BadFile as error:
        raise Failure(code, str(error)) from None
