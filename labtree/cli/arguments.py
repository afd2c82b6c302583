"""The flags that several commands share."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace

from labtree.cli.process import say
from labtree.language.loader import load_workflow
from labtree.language.workflow import Workflow


def add_leaves(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--leaves",
        action="append",
        default=[],
        metavar="FILE.py",
        help="a file or module with leaves and devices, besides the tree's own (repeatable)",
    )


def add_inputs(parser: ArgumentParser) -> None:
    """All that decides what a tree means, but not the tree itself."""
    parser.add_argument("--rig", help="a rig file or a shipped name, in place of the tree's own")
    add_leaves(parser)
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a parameter of the tree, or, as DEVICE.OPTION=VALUE, an option of a device (repeatable)",
    )


def add_tree(parser: ArgumentParser) -> None:
    parser.add_argument("tree", metavar="TREE", help="a tree file or a shipped name")
    add_inputs(parser)


def add_seed(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="for all that is random (default: 0)"
    )


def add_run_options(parser: ArgumentParser) -> None:
    add_seed(parser)
    parser.add_argument(
        "--clock", choices=("wall", "virtual"), help="default: virtual if all devices are simulated"
    )
    parser.add_argument("--speed", type=float, metavar="X", help="pace the virtual clock; 1 is real time")
    parser.add_argument("--max-time", metavar="DURATION", help="a timeout on the root, such as 10min")
    parser.add_argument(
        "--fail",
        action="append",
        default=[],
        metavar="LEAF:CODE[@N|@all]",
        help="make the first, the Nth or every call of a leaf fail, on a simulated rig. @N+ is from the Nth "
        "on; LEAF#K is its Kth call site; CODE may be hang, cancel, cancel+DURATION or, for a condition, "
        "true (repeatable)",
    )
    parser.add_argument(
        "--unattended", action="store_true", help="ask nobody, and take each question's default"
    )


def workflow_of(arguments: Namespace, to_run: bool = True) -> Workflow:
    """Loads what the flags describe, and prints its warnings."""
    given = vars(arguments)
    workflow = load_workflow(
        arguments.tree,
        arguments.rig,
        arguments.leaves,
        arguments.set,
        given.get("clock"),
        given.get("max_time"),
        given.get("fail", ()),
        to_run,
    )
    for warning in workflow.warnings:
        say(str(warning), sys.stderr)
    return workflow
