"""Keeps the camera's calibration between runs, as JSON with the key that a rig file would use."""

from __future__ import annotations

import json
import math
from contextlib import suppress
from pathlib import Path

from labtree import Failure, files
from labtree.behaviours.mosquito.workcell import Row

Matrix = tuple[Row, Row]

KEY = "pixels_to_counts"


def read_matrix(file: Path) -> Matrix | None:
    """None if there is no such file yet."""
    try:
        rows = json.loads(file.read_bytes())[KEY]
        (a, b, c), (d, e, f) = rows
        if all(type(number) is not bool and math.isfinite(number) for number in (a, b, c, d, e, f)):
            return (a, b, c), (d, e, f)
    except FileNotFoundError:
        return None
    except OSError as error:
        raise Failure("BAD_CALIBRATION_FILE", f"{file} cannot be read: {error.strerror}") from None
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError):
        pass
    raise Failure(
        "BAD_CALIBRATION_FILE",
        f"{file} is not JSON with '{KEY}' as two rows of three numbers. Remove it, or name another file",
    )


def write_matrix(file: Path, matrix: Matrix) -> None:
    """Replaces an earlier calibration whole or not at all, and never a file that is something else."""
    read_matrix(file)
    with suppress(OSError):  # saving says what is wrong
        file.parent.mkdir(parents=True, exist_ok=True)
    try:
        files.save(file, json.dumps({KEY: matrix}) + "\n")
    except files.BadFile as error:
        raise Failure("BAD_CALIBRATION_FILE", str(error)) from None
