"""Report every problem in a tree and its rig, without touching a device."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from labtree.cli.arguments import add_tree, workflow_of
from labtree.cli.process import say
from labtree.views.text import counted


def configure(parser: ArgumentParser) -> None:
    add_tree(parser)


def execute(arguments: Namespace) -> int:
    workflow = workflow_of(arguments)
    facts = [counted(len(workflow.outline), "node"), counted(len(workflow.rig.devices), "device")]
    if workflow.warnings:
        facts.append(counted(len(workflow.warnings), "warning"))
    say(f"{arguments.tree}: ok ({', '.join(facts)})")
    codes = workflow.unhandled
    say(f"Codes that can reach the root unhandled: {', '.join(sorted(codes.ordinary)) or 'none'}")
    if codes.fatal:
        say(f"Codes that would be fatal (in an always, or marked so): {', '.join(sorted(codes.fatal))}")
    if codes.open_actions:
        say(f"These do not declare their codes, so others may too: {', '.join(sorted(codes.open_actions))}")
    return 0
