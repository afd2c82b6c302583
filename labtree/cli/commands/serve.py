"""Offer a tree as a ROS action, which other nodes can start and cancel.

Each goal is one run, and a goal that comes during a run is rejected. With --type, the goal's fields set the
params of the same name, and the vars fill the feedback and the result. Ctrl-C halts the run and ends the
server; a second one is an emergency stop. Any emergency stop ends the server.
"""

from __future__ import annotations

import json
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial
from typing import TYPE_CHECKING, Any

from labtree.cli import attachments, process
from labtree.cli.arguments import add_run_options, add_tree, workflow_of
from labtree.cli.attachments import ros
from labtree.language.loader import load_workflow
from labtree.language.overrides import read_overrides
from labtree.language.parser import is_required
from labtree.language.problems import Position, Problems, refuse
from labtree.language.shipped import locate
from labtree.language.treefile import read_tree_file
from labtree.language.workflow import Workflow
from labtree.result import Result

if TYPE_CHECKING:
    from labtree.engine.run import Run
    from labtree.ros.binding import Binding
    from labtree.ros.serving import TreeServer
    from labtree.ros.watching import Showcase

Finishers = list[Callable[[], None] | None]
"""What the attachments of the present run want done before a forced exit."""


def configure(parser: ArgumentParser) -> None:
    add_tree(parser)
    parser.add_argument("--action", metavar="NAME", help="the action's name (default: the tree's)")
    parser.add_argument("--type", help="an action type, as package/Name (default: a stock one)")
    add_run_options(parser)
    for attachment in attachments.modules():
        attachment.add_arguments(parser)


def execute(arguments: Namespace) -> int:
    from labtree.ros.installation import choose_version, start_node
    from labtree.ros.names import check_name, name_from
    from labtree.ros.node import RosUnavailable
    from labtree.ros.serving import TreeServer

    tell = partial(process.say, stream=sys.stderr)
    with ros.explaining(), ExitStack() as nodes:
        version = choose_version(arguments.ros)
        binding, workflow = _checked(arguments, version)
        try:
            action = check_name(arguments.action or name_from(workflow.name), version)
        except ValueError as error:
            refuse(Position("--action"), str(error))
        node = nodes.enter_context(closing(start_node(version, "labtree_server")))
        try:
            showcase = nodes.enter_context(closing(ros.open_showcase(version, workflow)))
        except RosUnavailable as reason:
            showcase = None
            tell(f"warning: py-trees-tree-watcher will not see the tree: {reason}")
        if binding.ignored:
            tell(
                f"warning: these goal fields set no parameter, and are ignored: {', '.join(binding.ignored)}"
            )
        finishers: Finishers = []
        perform = partial(_perform, arguments, showcase, finishers)
        server = TreeServer(binding, partial(_load, arguments), perform, tell)
        node.offer_action(action, binding.interface, server.receive)
        greeting = f"Serving {workflow.name} as the action {action}, of type {binding.type}."
        code = _serve(server, finishers, greeting)
    if server.was_emergency_stopped:
        process.exit_past_threads(code)
    return code


def _checked(arguments: Namespace, version: int) -> tuple[Binding, Workflow]:
    """Finds all the problems that do not depend on a goal."""
    from labtree.ros.binding import Binding
    from labtree.ros.installation import dialect_of

    workflow = load_workflow(arguments.tree, arguments.rig, arguments.leaves, arguments.set, to_run=False)
    fixed = {override.name for override in read_overrides(arguments.set, Problems()) if not override.device}
    declared = read_tree_file(locate(arguments.tree, "tree"), Problems()).section("params")
    free = {name: entry for name, entry in declared.items() if name not in fixed}
    try:
        binding = Binding(dialect_of(version), arguments.type, free, workflow.vars)
    except ValueError as error:
        refuse(Position("--type"), str(error))
    required = {name: key for name, (key, raw) in free.items() if is_required(raw)}
    for name, key in required.items():
        if name not in binding.params:
            advice = f"add --set {name}=VALUE, or name a --type whose goal has that field"
            refuse(key.at, f"the parameter '{name}' is required: {advice}.")
    if not required:
        _load(arguments, {})
    return binding, workflow


def _load(arguments: Namespace, goal: dict[str, Any]) -> Run:
    from labtree.engine.run import Run

    try:  # as JSON, which is YAML that keeps text text
        settings = [
            f"{name}={json.dumps(value, ensure_ascii=False, allow_nan=False, default=list)}"
            for name, value in goal.items()
        ]
    except ValueError:
        refuse(Position("goal"), "a number in it is not finite.")
    workflow = workflow_of(Namespace(**{**vars(arguments), "set": [*arguments.set, *settings]}))
    return Run(
        workflow, arguments.seed, 1 if arguments.speed is None else arguments.speed, arguments.unattended
    )


def _perform(arguments: Namespace, showcase: Showcase | None, finishers: Finishers, run: Run) -> Result:
    from labtree.cli.commands.run import result_as_text
    from labtree.cli.terminal import shown_on_terminal

    with ExitStack() as attached:
        attached.callback(finishers.clear)
        for attachment in attachments.modules():
            if attachment is not ros:
                finishers.append(attached.enter_context(attachment.attach(run, arguments)))
            elif showcase is not None:
                attached.enter_context(showcase.showing(run))
        with shown_on_terminal(run, is_quiet=False):
            result = run.run()
        process.write(result_as_text(run.workflow, result, sys.stdout))
    return result


def _serve(server: TreeServer, finishers: Finishers, greeting: str) -> int:
    """The runs are on another thread, so that signals mean the same before, during and between them."""
    from labtree.engine.signals import handling_signals
    from labtree.ros.threads import in_background

    signals = []

    def shut_down(number: int) -> None:
        signals.append(number)
        server.shut_down()

    def last_words() -> None:
        for finish in filter(None, finishers):
            finish()

    with handling_signals(shut_down, server.emergency_stop, last_words):
        process.say(greeting)
        in_background(server.serve).result()
    return 1 if server.was_emergency_stopped else 128 + signals[0]
