"""Makes the run that a job describes, in this process, and says how it ended."""

from __future__ import annotations

import copy
import re
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from labtree import events
from labtree.engine.injection import Injection
from labtree.engine.leaves import Leaf
from labtree.engine.run import Run
from labtree.failure import Failure
from labtree.language.faults import Fault, read_fault
from labtree.language.problems import TreeError
from labtree.language.workflow import Workflow
from labtree.result import Result
from labtree.views.follower import following
from labtree.views.text import place
from labtree.workbench.job import Job, code_modules, require_same_files
from labtree.workbench.record import REFUSED, Ending, Record
from labtree.workbench.tracing import TRACE_EVENTS, Tracer

_EVENT_CAPACITY = 5_000_000
_LEAST_TIME_TO_CLEAN_UP = 600.0
_FRAME = re.compile(r'^  File "(.+)", line (\d+)', re.MULTILINE)

_loaded: dict[Job, Workflow] = {}


class _BenchRun(Run):
    """A run that nobody watches. It ends even if its clean-up does not."""

    def __init__(self, workflow: Workflow, job: Job) -> None:
        super().__init__(workflow, job.seed, unattended=True)
        self.overdue: list[str] | None = None
        """What was running when the clean-up was given up."""
        self._takes_signals = False
        scheduler = self._runtime.scheduler
        if job.max_time is not None:
            seconds = job.max_time + max(job.max_time, _LEAST_TIME_TO_CLEAN_UP)
            scheduler.chore(lambda: self._end_after(seconds))

    def attach(self, fault: Fault) -> Injection:
        injection = Injection(fault)
        for leaf in (self._runtime.nodes[index] for index in fault.nodes):
            assert isinstance(leaf, Leaf)
            leaf.inject(injection)
        return injection

    def _end_after(self, seconds: float) -> None:
        self._runtime.scheduler.deadline(seconds, self._end_by_force)

    def _end_by_force(self) -> None:
        self.overdue = [f"{tip.entry.path} ({tip.place})" for tip in self._runtime.root.running_tips()]
        self.emergency_stop()


def execute(job: Job, note_time: Callable[[float], None]) -> Record:
    """Raises `TreeError` if the files cannot be loaded. `note_time` gets the run's clock now and then."""
    workflow, began = _workflow_of(job), time.monotonic()
    outline = workflow.outline
    run = _BenchRun(workflow, job)
    injections = [run.attach(read_fault(text, outline, workflow.leaves, workflow.rig)) for text in job.fail]
    # A watched condition reports only a change of its answer, so a fault that is never due counts its calls.
    conditions = [entry.id for entry in outline if entry.kind == "condition" and job.is_traced]
    counters = {node: run.attach(Fault((node,), "", call=0)) for node in conditions}
    tracer = Tracer(outline, job.max_time)
    reader = run.events.subscribe([events.Log, *(TRACE_EVENTS if job.is_traced else ())], _EVENT_CAPACITY)

    def take(batch: list[events.Event]) -> None:
        tracer.take(batch)
        note_time(run.events.now())

    try:
        with following(reader, take, 0.1, "tracer"):
            result = run.run()
    except TreeError as error:  # perhaps on this seed alone
        return Record("bug", code=REFUSED, message=str(error))
    tracer.trace.calls |= {node: counter.calls for node, counter in counters.items() if counter.calls}
    ending, failure = _ending(result)
    code, message = (failure.code, failure.message) if failure else ("", "")
    reached_limit = job.max_time is not None and result.elapsed >= job.max_time and ending != "success"
    if run.overdue is not None:
        ending, code, reached_limit = "bug" if ending == "bug" else "stuck", "NO_PROGRESS", True
        message = f"not even the clean-up ends; still running: {', '.join(run.overdue) or 'a device'}"
    return Record(
        ending,
        result.status,
        code,
        message,
        _place_of(failure) if failure else "",
        result.elapsed,
        result.metrics,
        tuple(tracer.violation_notes),
        reached_limit,
        tuple(index for index, injection in enumerate(injections) if not injection.has_struck),
        tracer.trace,
        time.monotonic() - began,
    )


def _workflow_of(job: Job) -> Workflow:
    """Loading can take longer than a short run, so it is done once where that changes nothing."""
    key = job._replace(seed=0, fail=(), wall_limit=0, spin_limit=0)
    if key in _loaded:
        with suppress(Exception):  # an option that cannot be copied
            return _with_own_options(_loaded[key])
    workflow = key.load()
    require_same_files(job, workflow)
    # A user's own file is run afresh by each load, which resets its globals. A package's module is not.
    if all("." in module for module in code_modules(workflow)):
        with suppress(Exception):
            _loaded[key] = _with_own_options(workflow)
    return workflow


def _with_own_options(workflow: Workflow) -> Workflow:
    """A device may change a list that it was given."""
    devices = {
        name: replace(device, options=copy.deepcopy(device.options))
        for name, device in workflow.rig.devices.items()
    }
    return replace(workflow, rig=replace(workflow.rig, devices=devices))


def _ending(result: Result) -> tuple[Ending, Failure | None]:
    """The worst that happened, also on the way out."""
    failures = [*filter(None, [result.failure]), *result.other_failures]
    for failure in failures:
        for each in filter(None, (failure, failure.cause)):  # an exception in a halt is HALT_FAILED's cause
            if each.traceback is not None and each.code != "NO_PROGRESS":
                return "bug", each
    for failure in failures:
        if failure.code == "NO_PROGRESS":
            return "stuck", failure
    if result.emergency_stopped:
        return "emergency stop", next((failure for failure in reversed(failures) if failure.fatal), None)
    if result.status == "success" or result.status == "cancelled":
        return result.status, None
    return "failed", result.failure


def _place_of(failure: Failure) -> str:
    if failure.code == "BUG" and (frames := _FRAME.findall(failure.traceback or "")):
        file, line = frames[-1]
        return f"{place(file, int(line))}, from {place(failure.file, failure.line)}"
    return place(failure.file, failure.line) if failure.file else ""
