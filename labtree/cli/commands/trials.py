"""Measure trees over many seeds, on a simulated rig.

It gives the success rate and each metric with a 95% interval. Several trees, or the values of a sweep, are
compared on the same seeds. After Ctrl-C it reports the seeds that are done.
"""

from __future__ import annotations

import json
import sys
from argparse import ArgumentParser, Namespace
from contextlib import closing
from pathlib import Path
from typing import TextIO

from labtree.cli import process
from labtree.cli.arguments import add_inputs, add_seed
from labtree.language.problems import TreeError
from labtree.workbench.cluster import ClusterPool
from labtree.workbench.flags import add_bench_options, count, job_of
from labtree.workbench.job import DEFAULT_WALL_LIMIT
from labtree.workbench.pool import LocalPool, Pool
from labtree.workbench.progress import Progress
from labtree.workbench.saving import require_writable, save
from labtree.workbench.trials.page import page
from labtree.workbench.trials.plan import plan
from labtree.workbench.trials.study import Study
from labtree.workbench.trials.text import lines


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "trees", nargs="+", metavar="TREE", help="tree files or shipped names; the first is the reference"
    )
    parser.add_argument(
        "-n", "--runs", type=count, default=100, metavar="N", help="seeds, from --seed on (default: 100)"
    )
    add_inputs(parser)
    add_seed(parser)
    parser.add_argument(
        "--sweep",
        action="append",
        default=[],
        metavar="NAME=a,b,c",
        help="measure at each of these values of a parameter or DEVICE.OPTION (repeatable)",
    )
    parser.add_argument(
        "--fail", action="append", default=[], metavar="FAULT", help="inject it in each run, as `run` does"
    )
    parser.add_argument("--html", type=Path, metavar="FILE", help="also draw the result, as one page")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add_bench_options(parser, "a timeout on the root of each run")


def execute(arguments: Namespace) -> int:
    if arguments.html:
        require_writable(arguments.html)
    limit = arguments.wall_limit or DEFAULT_WALL_LIMIT
    jobs = [
        job_of(tree, arguments)._replace(fail=tuple(arguments.fail), wall_limit=limit)
        for tree in arguments.trees
    ]
    with process.reserved_stdout() as output:
        variants, warnings = plan(jobs, arguments.sweep)
        for warning in warnings:
            process.say(str(warning), sys.stderr)
        study = Study(variants, range(arguments.seed, arguments.seed + arguments.runs))
        try:
            with closing(_pool(arguments)) as pool, closing(Progress()) as progress:
                study.run(pool, progress)
        except (KeyboardInterrupt, TreeError):
            if study.seeds:
                process.say(f"Stopped after {len(study.seeds)} of {arguments.runs} seeds.", sys.stderr)
                _report(study, arguments, output)
            raise
        _report(study, arguments, output)
    return 0


def _pool(arguments: Namespace) -> Pool:
    if arguments.scheduler is None:
        return LocalPool(arguments.workers)
    pool = ClusterPool(arguments.scheduler)
    if not pool.has_workers:
        process.say("The cluster has no workers yet. Waiting for one.", sys.stderr)
    return pool


def _report(study: Study, arguments: Namespace, output: TextIO) -> None:
    if arguments.json:
        process.write(json.dumps(study.as_json()) + "\n", output)
    else:
        process.say("\n".join(lines(study)), output)
    if arguments.html:
        save(arguments.html, page(study))
