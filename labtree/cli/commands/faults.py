"""Inject every fault into a simulated run, and see how the tree copes.

Each call site of a leaf gets each of its codes, once and persistently, and a hang and a cancel if it waits.
The exit code is 1 for a violation, a bug, or a coverage below --min-coverage, and 2 for bad input.
"""

from __future__ import annotations

import json
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import closing, suppress

from labtree.cli import process
from labtree.cli.arguments import add_seed, add_tree
from labtree.language.workflow import Workflow
from labtree.views.text import counted
from labtree.workbench.faults.campaign import Options, find_faults
from labtree.workbench.faults.findings import Findings
from labtree.workbench.faults.text import lines, percent
from labtree.workbench.flags import add_bench_options, count, job_of
from labtree.workbench.pool import LocalPool
from labtree.workbench.progress import Progress


def configure(parser: ArgumentParser) -> None:
    add_tree(parser)
    add_seed(parser)
    parser.add_argument(
        "--seeds", type=count, default=8, metavar="N", help="seeds to try for a rare branch (default: 8)"
    )
    parser.add_argument(
        "--only",
        action="append",
        default=[],
        metavar="NAME",
        help="inject only in this leaf, subtree or named node (repeatable)",
    )
    parser.add_argument(
        "--min-coverage", type=_share, default=0, metavar="SHARE", help="such as 0.9 or 90%%; less exits 1"
    )
    parser.add_argument("--strict", action="store_true", help="a stuck case exits 1 too")
    parser.add_argument("--all", action="store_true", help="list every case")
    add_bench_options(parser, "a run that lasts longer is stuck (default: from the run without faults)")


def execute(arguments: Namespace) -> int:
    job, options = (
        job_of(arguments.tree, arguments),
        Options(arguments.seeds, arguments.only, arguments.wall_limit),
    )
    with process.reserved_stdout() as output:
        with closing(LocalPool(arguments.workers)) as pool, closing(Progress()) as progress:
            findings = find_faults(job, options, pool, progress, _warn)
        objections = _objections(findings, arguments)
        if arguments.json:
            process.write(json.dumps(findings.as_json()) + "\n", output)
        else:
            verdict = f"Not passed: {', '.join(objections)}." if objections else _passed(findings)
            process.say("\n".join([*lines(findings, arguments.all), verdict]), output)
    return 1 if objections else 0


def _warn(workflow: Workflow) -> None:
    for warning in workflow.warnings:
        process.say(str(warning), sys.stderr)


def _objections(findings: Findings, arguments: Namespace) -> list[str]:
    counts = {
        "a violation": findings.outcomes["violation"],
        "a bug": findings.bugs,
        "no end": findings.outcomes["stuck"] * arguments.strict,
    }
    objections = [f"{counted(number, 'case')} with {what}" for what, number in counts.items() if number]
    if findings.coverage < arguments.min_coverage - 1e-9:
        objections.append(f"coverage below {percent(arguments.min_coverage)}")
    return objections


def _passed(findings: Findings) -> str:
    stuck = findings.outcomes["stuck"]
    return (
        "Passed: no violation, no bug."
        + f" With --strict, {counted(stuck, 'stuck case')} would fail it." * bool(stuck)
    )


def _share(text: str) -> float:
    """A number above 1 can only be a percentage."""
    with suppress(ValueError):
        number = float(text.removesuffix("%"))
        if 0 <= number <= 100:
            return number / 100 if number > 1 or text.endswith("%") else number
    raise ArgumentTypeError(f"it must be a share such as 0.9 or 90%, but it is {text!r}")
