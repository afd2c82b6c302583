"""Keeps a calibration between runs, as versioned JSON. All of it raises `BadFile`."""

from __future__ import annotations

import json
import os
import re
import tempfile
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from labtree.files import BadFile, read_text, save
from labtree.perception.bilateral.calibration import ARMS, Calibration
from labtree.perception.bilateral.optics import Lens, Optics
from labtree.planners.frames import Array, Pose

KIND = "labtree_bilateral_calibration"
VERSION = 1
FURTHEST = 10.0  # metres: a frame beyond this was written in millimetres


def as_data(calibration: Calibration) -> dict[str, Any]:
    optics = calibration.optics
    return {
        KIND: VERSION,
        "simulated": calibration.simulated,
        "cameras": {"left": asdict(optics.left), "right": asdict(optics.right)},
        "left_to_right": optics.left_to_right.tolist(),
        "hand_eye": calibration.hand_eye.tolist(),
        "bases": {arm: calibration.bases[arm].tolist() for arm in ARMS},
        "mounts": {arm: list(calibration.mounts[arm]) for arm in ARMS},
    }


def write_calibration(file: Path, calibration: Calibration) -> None:
    """Replaces an earlier calibration whole or not at all."""
    require_replaceable(file, calibration.simulated)
    text = json.dumps(as_data(calibration), indent=2, allow_nan=False)
    save(file, re.sub(r"\[[^][]*\]", lambda row: json.dumps(json.loads(row[0])), text) + "\n")


def require_replaceable(file: Path, simulated: bool) -> None:
    """Refuses to lose a file that is something else, or to trade a real calibration for a simulated one."""
    if os.path.exists(file):
        try:
            old = read_calibration(file)
        except BadFile as error:
            raise BadFile(file, f"{error.cause} Remove it, or name another file.", error.line) from None
        if simulated and not old.simulated:
            raise BadFile(file, "a simulated calibration would replace this real one. Name another file.")
    try:
        with tempfile.TemporaryFile(dir=os.path.dirname(os.path.realpath(file))):
            pass
    except (OSError, ValueError) as error:
        raise BadFile(file, f"cannot be written: {getattr(error, 'strerror', error)}.") from None


def read_calibration(file: Path) -> Calibration:
    text = read_text(file, most_bytes=2**20)
    try:
        return _calibration(json.loads(text, object_pairs_hook=_without_twins))
    except json.JSONDecodeError as error:
        raise BadFile(
            file, f"this is no calibration, as it is not JSON: {error.msg}.", error.lineno
        ) from None
    except RecursionError:
        raise BadFile(file, "this is no calibration: it is nested too deeply.") from None
    except ValueError as error:
        raise BadFile(file, f"{error}.") from None


def _without_twins(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"the key {key[:40]!r} is given twice")
        found[key] = value
    return found


def _calibration(data: Any) -> Calibration:
    if not isinstance(data, dict) or KIND not in data:
        raise ValueError(f"this is no calibration: it lacks the key '{KIND}'")
    if isinstance(data[KIND], bool) or data[KIND] != VERSION:
        raise ValueError(f"its format is {data[KIND]!r:.20}, and this labtree reads only format {VERSION}")
    if not isinstance(simulated := _at(data, "simulated"), bool):
        raise ValueError("'simulated' must be true or false")
    return Calibration(
        Optics(_lens(data, "cameras.left"), _lens(data, "cameras.right"), _pose(data, "left_to_right")),
        _pose(data, "hand_eye"),
        {arm: _pose(data, f"bases.{arm}") for arm in ARMS},
        {arm: tuple(_numbers(data, f"mounts.{arm}", "a list of numbers", None).tolist()) for arm in ARMS},
        simulated,
    )


def _at(data: Any, path: str) -> Any:
    for key in path.split("."):
        if not isinstance(data, dict) or key not in data:
            raise ValueError(f"'{path}' is missing")
        data = data[key]
    return data


def _numbers(data: Any, path: str, wanted: str, *shape: int | None) -> Array:
    def fits(value: Any, shape: tuple[int | None, ...]) -> bool:
        if not shape:
            return type(value) in (int, float) and abs(value) < 1e9
        is_list = isinstance(value, list) and shape[0] in (None, len(value))
        return is_list and all(fits(item, shape[1:]) for item in value)

    if not fits(value := _at(data, path), shape):
        raise ValueError(f"'{path}' must be {wanted}")
    return np.array(value, dtype=float)


def _pose(data: Any, path: str) -> Pose:
    matrix = _numbers(data, path, "four rows of four numbers", 4, 4)
    rotation = matrix[:3, :3]
    is_rotation = np.abs(rotation.T @ rotation - np.eye(3)).max() < 1e-5 and np.linalg.det(rotation) > 0
    if not is_rotation or matrix[3].tolist() != [0, 0, 0, 1]:
        raise ValueError(f"'{path}' is not a rigid transform")
    if np.abs(matrix[:3, 3]).max() > FURTHEST:
        raise ValueError(f"'{path}' is more than {FURTHEST:g} m away. Lengths are in metres")
    return matrix


def _lens(data: Any, path: str) -> Lens:
    (width, height), (fx, fy), (cx, cy) = (
        _numbers(data, f"{path}.{key}", "two numbers", 2).tolist() for key in ("size", "focal", "centre")
    )
    if min(width, height, fx, fy) < 1 or width % 1 or height % 1 or not (0 < cx < width and 0 < cy < height):
        raise ValueError(f"'{path}' needs a whole size, a positive focal length, and a centre in the image")
    distortion = _numbers(data, f"{path}.distortion", "five numbers", 5)
    return Lens((int(width), int(height)), (fx, fy), (cx, cy), tuple(distortion.tolist()))
