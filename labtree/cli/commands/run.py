"""Run a tree.

Ctrl-C halts it and closes the devices; a second one is an emergency stop. The exit code is 0 for success,
1 for failure, 2 for bad input, 3 for a bug, and 128 plus the signal if the run was cancelled.
"""

from __future__ import annotations

import json
import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import ExitStack, nullcontext
from typing import TextIO

from labtree.cli import attachments, process
from labtree.cli.arguments import add_run_options, add_tree, workflow_of
from labtree.language.workflow import Workflow
from labtree.result import Result
from labtree.views.summary import summary

_COLOURS = {"success": "1;32", "cancelled": "1;33", "failure": "1;31", "error": "1;31"}


def configure(parser: ArgumentParser) -> None:
    add_tree(parser)
    add_run_options(parser)
    parser.add_argument("--json", action="store_true", help="print only the result, as JSON")
    for attachment in attachments.modules():
        attachment.add_arguments(parser)


def execute(arguments: Namespace) -> int:
    from labtree.cli.terminal import shown_on_terminal
    from labtree.engine.run import Run

    with process.reserved_stdout() if arguments.json else nullcontext(sys.stdout) as output:
        workflow, speed = workflow_of(arguments), arguments.speed
        if speed is None and any(each.wants_real_time(arguments) for each in attachments.modules()):
            speed = 1
        run = Run(workflow, arguments.seed, speed, arguments.unattended)
        has_reported = False

        def report(result: Result) -> None:
            nonlocal has_reported
            if not has_reported:
                has_reported = True
                process.write(
                    _as_json(result) if arguments.json else result_as_text(workflow, result, output), output
                )

        finishers: list[Callable[[], None] | None] = []

        def last_words(result: Result) -> None:
            for finish in filter(None, finishers):
                finish()
            report(result)

        with run.handling_signals(last_words):
            with ExitStack() as attached:
                for attachment in attachments.modules():
                    finishers.append(attached.enter_context(attachment.attach(run, arguments)))
                with shown_on_terminal(run, is_quiet=arguments.json):
                    result = run.run()
                report(result)
            if result.emergency_stopped:
                process.exit_past_threads(result.exit_code)
    return result.exit_code


def _as_json(result: Result) -> str:
    return json.dumps(result.as_json()) + "\n"


def result_as_text(workflow: Workflow, result: Result, output: TextIO) -> str:
    is_simulated = workflow.is_virtual or (bool(workflow.rig.devices) and not workflow.rig.real_devices)
    outcome, *rest = summary(workflow.name, result, is_simulated)
    if output.isatty() and os.environ.get("TERM", "dumb") != "dumb" and not os.environ.get("NO_COLOR"):
        outcome = f"\x1b[{_COLOURS[result.status]}m{outcome}\x1b[0m"
    return "\n".join(["", outcome, *rest, ""])
