"""Draw a tree, with its recovery branches marked."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from labtree.cli.arguments import add_tree, workflow_of
from labtree.cli.process import reserved_stdout, say
from labtree.views.diagrams import as_graphviz, as_mermaid, as_text

_FORMATS = {"text": as_text, "mermaid": as_mermaid, "graphviz": as_graphviz, "dot": as_graphviz}


def configure(parser: ArgumentParser) -> None:
    add_tree(parser)
    parser.add_argument("--format", choices=_FORMATS, default="text", help="dot is graphviz (default: text)")


def execute(arguments: Namespace) -> int:
    with reserved_stdout() as output:  # a vendor's library may greet on import
        say(_FORMATS[arguments.format](workflow_of(arguments, to_run=False).outline), output)
    return 0
