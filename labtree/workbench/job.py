"""One simulated run, described so that another process can make it and a person can repeat it."""

from __future__ import annotations

import hashlib
import math
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from labtree.language.loader import load_workflow
from labtree.language.problems import Position, refuse
from labtree.language.workflow import Workflow
from labtree.processes import command_line
from labtree.version import __version__

DEFAULT_WALL_LIMIT = 300.0


class Job(NamedTuple):
    """The fields up to `unattended` are the flags of `labtree run`."""

    tree: str
    rig: str | None = None
    leaves: tuple[str, ...] = ()
    settings: tuple[str, ...] = ()
    clock: str | None = None
    max_time: float | None = None
    seed: int = 0
    fail: tuple[str, ...] = ()
    unattended: bool = False
    wall_limit: float = DEFAULT_WALL_LIMIT
    spin_limit: float = math.inf
    """Real seconds for which the run's clock may stand still."""
    is_traced: bool = False
    """The record is to say which nodes ran."""
    fingerprint: str = ""

    def load(self) -> Workflow:
        return load_workflow(
            self.tree, self.rig, self.leaves, self.settings, self.clock, self.max_time, self.fail
        )

    def command(self) -> str:
        """For pasting into a shell, in the folder where the job was made."""
        flags = [
            ("--rig", self.rig),
            *(("--leaves", file) for file in self.leaves),
            *(("--set", setting) for setting in self.settings),
            ("--clock", self.clock),
            ("--seed", str(self.seed) if self.seed else None),
            ("--max-time", None if self.max_time is None else f"{self.max_time:.15g}s"),
            *(("--fail", fault) for fault in self.fail),
        ]
        words = ["labtree", "run", os.path.join(".", self.tree) if self.tree.startswith("-") else self.tree]
        for flag, value in flags:
            if value is not None:
                words += [f"{flag}={value}"] if value.startswith("-") else [flag, value]
        words += ["--unattended"] * self.unattended
        return command_line(words)


def checked(job: Job) -> tuple[Job, Workflow]:
    """The job ready to be sent off, and what it loads. Raises `TreeError` for bad input or a real device."""
    workflow = job.load()
    rig = workflow.rig
    for name in rig.real_devices:
        refuse(
            rig.devices[name].at,
            f"the device '{name}' is real, and this runs on simulated rigs only. Name one with --rig.",
        )
    if not workflow.is_virtual and job.clock is None and rig.clock is None:
        job = job._replace(clock="virtual")
        workflow = job.load()
    asks = any(entry.kind == "ask" for entry in workflow.outline)
    return job._replace(unattended=asks, fingerprint=fingerprint(workflow)), workflow


def code_modules(workflow: Workflow) -> list[str]:
    """Those that define its leaves and drivers."""
    things: list[object] = [leaf.function for leaf in workflow.leaves.values()]
    things += [device.driver for device in workflow.rig.devices.values()]
    return list(dict.fromkeys(getattr(thing, "__module__", None) or "" for thing in things))


def fingerprint(workflow: Workflow) -> str:
    """Tells whether two loads, perhaps on two machines, have read the same files."""
    sources = [getattr(sys.modules.get(name), "__file__", None) for name in code_modules(workflow)]
    return _digest(filter(None, [*workflow.files, workflow.rig.file, *sources]))


def require_same_files(job: Job, workflow: Workflow) -> None:
    if job.fingerprint and job.fingerprint != fingerprint(workflow):
        refuse(
            Position(job.tree),
            "a worker has read another version of this tree, its rig, its leaves or labtree. "
            "Was a file saved meanwhile, or has a machine of the cluster an old copy?",
        )


def _digest(files: Iterable[str]) -> str:
    digest = hashlib.sha256(__version__.encode())
    for file in files:
        if os.path.isfile(file):
            digest.update(Path(file).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
