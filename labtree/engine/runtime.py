"""All that the nodes of one run share."""

from __future__ import annotations

import copy
from collections import deque
from contextlib import suppress
from typing import Any, Literal

from labtree import events
from labtree.engine.build import build
from labtree.engine.devices import Devices
from labtree.engine.flow import Flow
from labtree.engine.gate import Gate
from labtree.engine.injection import Injection
from labtree.engine.leaves import Leaf
from labtree.engine.node import RUNNING
from labtree.engine.questions import Questions
from labtree.engine.scheduler import Scheduler
from labtree.engine.stops import Stops
from labtree.engine.stream import Stream, as_it_is_now
from labtree.engine.variables import Cell, Scope
from labtree.engine.watches import Watches
from labtree.language.collector import uncollected
from labtree.language.faults import Fault
from labtree.language.workflow import Workflow


class Runtime:
    def __init__(self, workflow: Workflow, seed: int, is_unattended: bool) -> None:
        self.workflow = workflow
        self.seed = seed
        self.ros_version: Literal[1, 2] | None = None
        self.stream = Stream(self._snapshot)
        self.scheduler = Scheduler(self.stream)
        self.watches = Watches(self.scheduler, self.stream, workflow.poll)
        self.gate = Gate(self.scheduler, self.stream)
        self.questions = Questions(is_unattended, bool(workflow.rig.real_devices))
        self.stops = Stops(self)
        self.devices = Devices(self)
        self.locks: dict[str, deque[Flow]] = {}
        self.injections: list[Injection] = []
        self.file_scope = _file_scope(workflow)
        with uncollected():
            self.nodes = build(self)
        self.root = self.nodes[0]
        for fault in workflow.faults:
            self.inject(fault)

    def variables(self) -> dict[str, Any]:
        cells = self.file_scope.cells
        return {written.text: cells[name].value for name, (written, _) in self.workflow.vars.items()}

    def inject(self, fault: Fault) -> None:
        injection = Injection(fault)
        self.injections.append(injection)
        for leaf in (self.nodes[index] for index in fault.nodes):
            assert isinstance(leaf, Leaf)
            leaf.inject(injection)

    def _snapshot(self) -> events.Snapshot:
        """Called on a reader's thread, so each collection is copied in one go."""
        return events.Snapshot(
            self.stream.now(),
            tuple(node.index for node in self.nodes if node.status is RUNNING),
            {name: as_it_is_now(value) for name, value in self.variables().items()},
            self.gate.is_paused,
            tuple(node.index for node in list(self.gate.held)),
            tuple(node.index for node in list(self.gate.breakpoints)),
            tuple(node.asked for node in list(self.questions.open.values())),
        )


def _file_scope(workflow: Workflow) -> Scope:
    cells = {name: Cell(name, None, _own_copy(value)) for name, value in workflow.params.items()}
    scope = Scope(cells)
    for name, (_, value) in workflow.vars.items():
        cells[name] = Cell(name, None, _own_copy(value.evaluate(scope.read)))
    return scope


def _own_copy(value: Any) -> Any:
    """So that a leaf which changes a list changes neither the caller's nor another run's."""
    if type(value) in (list, dict):
        with suppress(Exception):
            return copy.deepcopy(value)
    return value
