"""Running a tree from Python."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from labtree.result import Result

if TYPE_CHECKING:
    from labtree.engine.run import Run

File = str | os.PathLike[str]
Settings = Mapping[str, Any] | Iterable[str]


def load(
    tree: File,
    rig: File | None = None,
    leaves: Iterable[Any] = (),
    set: Settings | None = None,
    seed: int = 0,
    clock: str | None = None,
    *,
    speed: float | None = None,
    max_time: float | str | None = None,
    fail: Iterable[str] = (),
    unattended: bool = False,
) -> Run:
    """Checks and builds a tree, for a caller who wants to watch or control its run. No device is touched.

    The arguments are the flags of `labtree run`. Raises `TreeError` for bad input.
    """
    # Imported here, so that a leaves file or `labtree check` does not wait for py_trees.
    from labtree.engine.run import Run
    from labtree.language.loader import load_workflow

    return Run(load_workflow(tree, rig, leaves, set, clock, max_time, fail), seed, speed, unattended)


def run(
    tree: File,
    rig: File | None = None,
    leaves: Iterable[Any] = (),
    set: Settings | None = None,
    seed: int = 0,
    clock: str | None = None,
    **options: Any,
) -> Result:
    """Runs a tree to its end. The arguments are those of `load`."""
    return load(tree, rig, leaves, set, seed, clock, **options).run()


async def run_async(
    tree: File,
    rig: File | None = None,
    leaves: Iterable[Any] = (),
    set: Settings | None = None,
    seed: int = 0,
    clock: str | None = None,
    **options: Any,
) -> Result:
    """Like `run`, on the caller's loop. Cancelling it halts the tree and closes the devices first."""
    return await load(tree, rig, leaves, set, seed, clock, **options).run_async()
