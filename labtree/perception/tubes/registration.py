"""The paper's registration: scans of a rack whose pattern is known become labelled holes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from labtree.files import BadFile
from labtree.perception.clouds import Mounting, cloud_files, read_cloud
from labtree.perception.training import BadData
from labtree.perception.tubes.features import TALLEST, Holes
from labtree.perception.tubes.finding import find_racks
from labtree.perception.tubes.measuring import CAP_LENGTH, measure
from labtree.perception.tubes.reader import CLASSES
from labtree.planners.tubes import BadPattern, read_goal
from labtree.planners.tubes.geometry import TubeType

PATTERN_FILE = "pattern.csv"
SAME_LENGTH, SAME_WIDTH = 0.003, 0.002
MOST_AT_ODDS = 0.15
"""The share of a pattern's tubes that may look wrong. Some always hide behind others."""

Pattern = NDArray[np.int64]
Sizes = NDArray[np.float64]


class Registered(NamedTuple):
    holes: Holes
    sizes: Sizes
    """For each hole, as `measure` gives them."""


def register(
    paths: Sequence[Path], pattern: str | None, mounting: Mounting, known: Mapping[int, TubeType]
) -> list[Registered]:
    """One for each scan. Raises `BadData` with the problems of all of them."""
    scans, problems = [], []
    for path in paths:
        try:
            files = cloud_files(path) if path.is_dir() else [path]
        except BadFile as error:
            raise BadData(str(error)) from None
        if not files:
            problems.append(f"{path}: there is no PLY or PCD file in it.")
        for file in files:
            try:
                scans.append(_register(file, pattern, mounting, known))
            except (BadFile, BadPattern) as error:
                problems.append(str(error))
    if problems:
        raise BadData(*dict.fromkeys(problems))
    return scans


def measured_types(scans: Sequence[Registered], known: Mapping[int, TubeType]) -> dict[int, TubeType]:
    """The types in the scans. One that measures as the `known` type of its number stays that type."""
    kinds = np.concatenate([scan.holes.kinds for scan in scans])
    sizes = np.concatenate([scan.sizes for scan in scans])
    types = {}
    for kind in sorted(set(kinds.tolist()) - {0}):
        own = sizes[(kinds == kind) & (sizes[:, 0] > 0)]
        if not len(own):
            raise BadData(
                f"no tube of type {kind} shows in the scans. It must stand 5 mm or more above the rack."
            )
        length, cap, body = np.round(np.median(own, 0), 4).tolist()
        if length > TALLEST:
            raise BadData(
                f"type {kind} is {length * 1000:.0f} mm long, and the limit is {TALLEST * 1000:.0f} mm."
            )
        tube = TubeType(f"type {kind}", length, max(cap, body), cap, CAP_LENGTH)
        types[kind] = known[kind] if kind in known and look_alike(tube, known[kind]) else tube
    return types


def look_alike(one: TubeType, other: TubeType) -> bool:
    return abs(one.length - other.length) < SAME_LENGTH and abs(one.diameter - other.diameter) < SAME_WIDTH


def _register(file: Path, typed: str | None, mounting: Mounting, known: Mapping[int, TubeType]) -> Registered:
    cloud = read_cloud(file, mounting)
    pattern = _pattern_of(file, typed)
    poses = find_racks(cloud)
    if not poses:
        raise BadFile(file, "no rack is found in it. Check --unit, --position and --orientation.")
    if len(poses) > 1:
        raise BadFile(file, f"it shows {len(poses)} racks. Scan one at a time.")
    sizes = measure(cloud, poses[0])
    pattern = _turned_to_fit(file, pattern, sizes[..., 0], known)
    return Registered(Holes.of(cloud, poses[0], pattern), sizes.reshape(-1, 3))


def _pattern_of(file: Path, typed: str | None) -> Pattern:
    beside = [each for each in (file.with_suffix(".csv"), file.with_name(PATTERN_FILE)) if each.exists()]
    if not beside and typed is None:
        raise BadFile(
            file.parent, f"its scans have no pattern. Save it there as {PATTERN_FILE}, or give --pattern."
        )
    source = beside[0] if typed is None else typed
    pattern = np.array(read_goal(source))
    if pattern.max() >= CLASSES:
        raise BadFile(source, f"it has type {pattern.max()}, but types go from 1 to {CLASSES - 1}.")
    return pattern


def _turned_to_fit(file: Path, pattern: Pattern, lengths: Sizes, known: Mapping[int, TubeType]) -> Pattern:
    """The rack may have been set down either way round."""

    def misfit(turned: Pattern) -> tuple[int, int]:
        usual = _usual_lengths(turned, lengths)
        changed = sum(
            abs(usual[kind] - tube.length) > SAME_LENGTH for kind, tube in known.items() if kind in turned
        )
        return len(_at_odds(turned, lengths)), changed

    best, other = sorted((pattern, pattern[::-1, ::-1]), key=misfit)
    odd = _at_odds(best, lengths)
    if len(odd) > max(1, MOST_AT_ODDS * np.count_nonzero(pattern)):
        if best is not pattern:
            odd = (np.array(pattern.shape) - 1 - odd)[::-1]
        holes = ", ".join(f"({row}, {column})" for row, column in odd[:5]) + ", ..." * (len(odd) > 5)
        raise BadFile(
            file, f"either way round, it does not match its pattern: {len(odd)} holes differ, at {holes}."
        )
    if misfit(best) == misfit(other) and not np.array_equal(best, other):
        raise BadFile(file, "its pattern fits either way round. Leave a few holes empty at one end only.")
    return best


def _usual_lengths(pattern: Pattern, lengths: Sizes) -> Sizes:
    usual = np.zeros(CLASSES)
    for kind in range(1, CLASSES):
        seen = lengths[(pattern == kind) & (lengths > 0)]
        usual[kind] = np.sort(seen)[len(seen) // 2] if len(seen) else np.inf
    return usual


def _at_odds(pattern: Pattern, lengths: Sizes) -> NDArray[np.intp]:
    return np.argwhere(np.abs(lengths - _usual_lengths(pattern, lengths)[pattern]) > SAME_LENGTH)
