"""Which variants of a run are measured: each tree, at each combination of the swept values."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from labtree.language.problems import Position, Problem, Problems, TreeError, refuse
from labtree.workbench.job import Job, checked


class Variant(NamedTuple):
    label: str
    job: Job
    swept: dict[str, str]
    reference: int | None
    """The variant that this one is compared with: the first tree, or, with only one, the first value."""


def plan(jobs: Sequence[Job], sweeps: Sequence[str]) -> tuple[list[Variant], list[Problem]]:
    """Also gives the warnings. Raises `TreeError` with what is wrong in any variant, before any has run."""
    values = _swept_values(sweeps, jobs[0])
    variants: list[Variant] = []
    problems = Problems()
    for combination in itertools.product(*values.values()):
        swept = dict(zip(values, combination, strict=True))
        settings = [f"{name}={value}" for name, value in swept.items()]
        first = len(variants) if len(jobs) > 1 else 0
        for job in jobs:
            try:
                job, workflow = checked(job._replace(settings=(*job.settings, *settings)))
            except TreeError as error:
                problems.add(_blaming_sweep(problem, swept) for problem in error.problems)
                continue
            problems.add(workflow.warnings)
            label = " ".join([job.tree] * (len(jobs) > 1 or not swept) + settings)
            variants.append(Variant(label, job, swept, None if first == len(variants) else first))
    problems.raise_errors()
    return variants, list(problems.in_order())


def _swept_values(sweeps: Sequence[str], job: Job) -> dict[str, list[str]]:
    taken = {setting.partition("=")[0].strip() for setting in job.settings}
    values: dict[str, list[str]] = {}
    for sweep in sweeps:
        name, _, listed = (part.strip() for part in sweep.partition("="))
        at, items = Position(f"--sweep {name}"), list(_split(listed))
        if not name or not all(items):
            refuse(at, "write NAME=a,b,c or DEVICE.OPTION=a,b,c.")
        if name in taken or name in values:
            refuse(at, f"{name} is already given by another --set or --sweep.")
        values[name] = items
    return values


def _split(text: str) -> Iterator[str]:
    """At the commas that are outside brackets and quotes, so that a value may be a list."""
    depth, quote, start = 0, "", 0
    for index, character in enumerate(text):
        if quote:
            quote = "" if character == quote else quote
        elif character in "'\"" and (depth or not text[start:index].strip()):
            quote = character
        elif character in "[]{}":
            depth += 1 if character in "[{" else -1
        elif character == "," and depth <= 0:
            yield text[start:index].strip()
            start = index + 1
    yield text[start:].strip()


def _blaming_sweep(problem: Problem, swept: dict[str, str]) -> Problem:
    name = problem.at.file.removeprefix("--set ")
    return problem._replace(at=Position(f"--sweep {name}")) if name in swept else problem
