"""Write a JSON Schema with your own leaves, arguments and codes, for completion in an editor.

To use it, start a tree or rig file with the line: # yaml-language-server: $schema=labtree.schema.json
"""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from pathlib import Path

from labtree.cli import process
from labtree.cli.arguments import add_leaves
from labtree.language.schema import schema_of
from labtree.workbench.saving import require_writable, save


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "source", nargs="?", metavar="TREE", help="a tree, for its leaves and subtrees, or a Python file"
    )
    add_leaves(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="in place of standard output")


def execute(arguments: Namespace) -> int:
    source, files = arguments.source, arguments.leaves
    if source and source.endswith(".py"):
        source, files = None, [source, *files]
    if arguments.output:
        require_writable(arguments.output)
        save(arguments.output, schema_text(source, files))
    else:
        with process.reserved_stdout() as output:  # importing the leaves may print
            process.write(schema_text(source, files), output)
    return 0


def schema_text(tree: str | None, leaves: Iterable[str] = ()) -> str:
    return json.dumps(schema_of(tree, leaves), indent=1) + "\n"
