"""All that a viewer or a journal needs to know of a run before its first event, as JSON data."""

from __future__ import annotations

import os
from typing import Any

from labtree.engine.run import Run
from labtree.language.problems import TreeError
from labtree.language.textfile import read_text
from labtree.outline import Entry, Outline
from labtree.plain import plain
from labtree.version import __version__

_MOST_ITEMS = 1000


def describe(run: Run) -> dict[str, Any]:
    workflow, rig = run.workflow, run.workflow.rig
    devices = {
        name: {
            "driver": f"{spec.driver.__module__}:{spec.driver.__qualname__}",
            "simulated": bool(spec.driver.simulated),
            "options": plain(spec.options, _MOST_ITEMS),
            "uses": dict(spec.uses),
        }
        for name, spec in rig.devices.items()
    }
    return {
        "labtree": __version__,
        "name": workflow.name,
        "description": workflow.description,
        "folder": os.getcwd(),
        "tree": workflow.files[-1],
        "rig": rig.file,
        "seed": run.seed,
        "clock": "virtual" if workflow.is_virtual else "wall",
        "simulated": not rig.real_devices,
        "params": plain(workflow.params, _MOST_ITEMS),
        "devices": devices,
        "outline": [entry._asdict() for entry in run.outline],
        "sources": {file: _text_of(file) for file in (*workflow.files, rig.file) if file},
    }


def outline_of(description: dict[str, Any]) -> Outline:
    tuples = ("children", "codes")
    return tuple(
        Entry(**(each | {key: tuple(each[key]) for key in tuples})) for each in description["outline"]
    )


def _text_of(file: str) -> str:
    try:
        return read_text(file)
    except TreeError:
        return ""
