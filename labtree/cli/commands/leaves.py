"""List leaves with their arguments, codes and purpose."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace

from labtree.cli.arguments import add_leaves
from labtree.cli.process import say
from labtree.language.loader import load_catalogue
from labtree.language.problems import TreeError
from labtree.language.shipped import shipped
from labtree.language.signatures import LeafType
from labtree.views.leaf_list import described


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "source", nargs="?", metavar="TREE", help="a tree or a Python file (default: all shipped trees)"
    )
    add_leaves(parser)


def execute(arguments: Namespace) -> int:
    source, files = arguments.source, arguments.leaves
    if source and source.endswith(".py"):
        source, files = None, [source, *files]
    leaves = list(load_catalogue(source, files).leaves.values()) if source or files else _shipped_leaves()
    say("\n\n".join(map(described, leaves)) or "No leaves are loaded.")
    return 0


def _shipped_leaves() -> list[LeafType]:
    found: dict[object, LeafType] = {}
    for name, file in shipped("tree").items():
        try:
            found |= {leaf.function: leaf for leaf in load_catalogue(file).leaves.values()}
        except TreeError as error:
            say(f"Leaving out {name}: {error.problems[0].message}", sys.stderr)
    return list(found.values())
