"""Keeps the camera's calibration between runs, as JSON with the key that a rig file would use."""

from __future__ import annotations

import json
import math
from contextlib import suppress
from pathlib import Path

from labtree import Failure
from labtree.behaviours.mosquito.workcell import Row

Matrix = tuple[Row, Row]

KEY = "pixels_to_counts"


def read_matrix(file: Path) -> Matrix | None:
    """None if there is no such file yet."""
    try:
        rows = json.loads(file.read_bytes())[KEY]
        (a, b, c), (d, e, f) = rows
        if all(math.isfinite(number) for number in (a, b, c, d, e, f)):
            return (a, b, c), (d, e, f)
    except FileNotFoundError:
        return None
    except OSError as error:
        raise Failure("BAD_CALIBRATION_FILE", f"{file} cannot be read: {error.strerror}") from None
    except (ValueError, LookupError, TypeError, OverflowError):
        pass
    raise Failure(
        "BAD_CALIBRATION_FILE",
        f"{file} is not JSON with '{KEY}' as two rows of three numbers. Remove it, or name another file",
    )


def write_matrix(file: Path, matrix: Matrix) -> None:
    """Replaces an earlier calibration whole or not at all, and never a file that is something else."""
    read_matrix(file)
    unfinished = file.with_name(f".{file.name}.new")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        unfinished.write_text(json.dumps({KEY: matrix}) + "\n", encoding="utf-8")
        unfinished.replace(file)
    except OSError as error:
        with suppress(OSError):
            unfinished.unlink()
        raise Failure("BAD_CALIBRATION_FILE", f"{file} cannot be written: {error.strerror}") from None
