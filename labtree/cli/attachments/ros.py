"""`--ros`: shows the run to py-trees-tree-watcher."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING

from labtree.cli.process import say
from labtree.language.problems import Position, refuse

if TYPE_CHECKING:
    from labtree.engine.run import Run
    from labtree.language.workflow import Workflow
    from labtree.ros.watching import Showcase

_FROM_ENVIRONMENT = 0


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--ros",
        nargs="?",
        type=int,
        choices=(1, 2),
        const=_FROM_ENVIRONMENT,
        help="show the tree to py-trees-tree-watcher, on this version of ROS (default: ROS_VERSION)",
    )


def wants_real_time(arguments: Namespace) -> bool:
    return arguments.ros is not None


@contextmanager
def attach(run: Run, arguments: Namespace) -> Iterator[None]:
    if arguments.ros is None:
        yield
        return
    with explaining(" To watch a run without ROS, use `labtree watch`."):
        showcase = open_showcase(arguments.ros, run.workflow)
    with closing(showcase), showcase.showing(run):
        yield


@contextmanager
def explaining(alternative: str = "") -> Iterator[None]:
    """Makes a missing ROS bad input."""
    from labtree.ros.node import RosUnavailable

    try:
        yield
    except RosUnavailable as reason:
        refuse(Position("--ros"), f"{reason}{alternative}")


def open_showcase(asked: int | None, workflow: Workflow) -> Showcase:
    from labtree.ros.installation import choose_version
    from labtree.ros.watching import Showcase

    showcase = Showcase(choose_version(asked), workflow)
    say(f"Watch with: {showcase.command}", sys.stderr)
    return showcase
