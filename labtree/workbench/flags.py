"""The flags that `labtree faults` and `labtree trials` share."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace

from labtree.language.conversion import Mismatch, to_duration
from labtree.workbench.job import Job
from labtree.workbench.pool import cores

_LONGEST_LIMIT = 1e9


def add_bench_options(parser: ArgumentParser, max_time_help: str) -> None:
    parser.add_argument(
        "--clock", choices=("wall", "virtual"), help="default: virtual, unless the rig says otherwise"
    )
    parser.add_argument("--max-time", type=_limit, metavar="DURATION", help=max_time_help)
    parser.add_argument(
        "--wall-limit", type=_limit, metavar="DURATION", help="real time after which one run is given up"
    )
    parser.add_argument(
        "--workers", type=count, default=cores(), metavar="N", help="runs at once (default: one per core)"
    )
    parser.add_argument("--json", action="store_true", help="print only the result, as JSON")


def job_of(tree: str, arguments: Namespace) -> Job:
    return Job(
        tree,
        arguments.rig,
        tuple(arguments.leaves),
        tuple(arguments.set),
        arguments.clock,
        arguments.max_time,
        arguments.seed,
    )


def count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text)):
        raise ArgumentTypeError(f"it must be a whole number from 1, but it is {text!r}")
    return int(text)


def _limit(text: str) -> float:
    try:
        seconds = to_duration(text)
    except Mismatch as mismatch:
        raise ArgumentTypeError(mismatch.about("it")) from None
    if not 0.001 <= seconds <= _LONGEST_LIMIT:
        raise ArgumentTypeError(f"it must be from 1ms to {_LONGEST_LIMIT:g} s, but it is {text!r}")
    return seconds
