"""One run from start to end: open the devices, run the tree, close the devices, give the result."""

from __future__ import annotations

import asyncio
from typing import Any

from labtree import events
from labtree.engine.leaves import Leaf
from labtree.engine.node import NoProgress, as_bug, described
from labtree.engine.outcome import Outcome
from labtree.engine.recovery import Recovering
from labtree.engine.runtime import Runtime
from labtree.engine.stock import StockAction
from labtree.engine.stream import as_it_is_now
from labtree.engine.watchdog import watching_the_loop
from labtree.failure import Failure, amended
from labtree.language.problems import Position, Problem, TreeError
from labtree.result import Result, Status


class Lifecycle:
    def __init__(self, runtime: Runtime) -> None:
        self.was_task_cancelled = False
        self._runtime = runtime
        self._stock = [node for node in runtime.nodes if isinstance(node, StockAction)]
        self._tree_ended: asyncio.Future[None] | None = None
        self._outcome: Outcome = None
        self._began: float | None = None
        self._ended: float | None = None
        self._stalls = 0
        self._late_failures: list[Failure] = []
        self._metrics: dict[str, float] = {}

    async def run(self) -> Result:
        runtime, stream = self._runtime, self._runtime.stream
        runtime.scheduler.attach(self._end_tree, self._crash)
        stream.begin(runtime.scheduler.loop.time)
        for name, value in runtime.variables().items():
            stream.emit(events.VariableSet(0.0, name, as_it_is_now(value), None))
        try:
            with watching_the_loop(runtime):
                try:
                    await self._prepare()
                    await self._run_tree()
                finally:
                    await self._wind_up()
        except TreeError as error:
            stream.emit(events.Finished(stream.now(), None, str(error)))
            raise
        self._metrics = runtime.devices.metrics()
        for idle in [each for each in runtime.injections if not each.has_struck]:
            text = f"the fault {idle.fault.text} was never injected. Calls that counted: {idle.calls}."
            stream.emit(events.Log(stream.now(), "", text, is_warning=True))
        result = self.result()
        stream.emit(events.Finished(stream.now(), result))
        return result

    def result(self) -> Result:
        """As things stand. It may be called from any thread."""
        runtime, stops = self._runtime, self._runtime.stops
        ordinary = [self._outcome] if isinstance(self._outcome, Failure) and not self._outcome.fatal else []
        late = [*runtime.devices.problems, *self._late_failures]
        is_cancelled = stops.is_cancelled and not stops.fatal and not late
        # An ordinary failure reaches the root only if no fatal one came before it.
        failures = (
            [*stops.fatal, *late, *ordinary] if stops.is_cancelled else [*ordinary, *stops.fatal, *late]
        )
        first = None if is_cancelled or not failures else failures.pop(0)
        status: Status = "cancelled" if is_cancelled else "success"
        if first is not None:
            status = "failure" if first.traceback is None else "error"
        ended = runtime.stream.now() if self._ended is None else self._ended
        return Result(
            status,
            0.0 if self._began is None else round(ended - self._began, 9),
            runtime.seed,
            runtime.variables(),
            self._metrics,
            first,
            (*failures, *stops.overtaken),
            tuple(
                each for node in runtime.nodes if isinstance(node, Recovering) for each in node.recoveries()
            ),
            stops.is_emergency,
            stops.signal,
        )

    def stalled(self) -> None:
        """The virtual clock has nothing left that could wake the run. Each call takes a harder measure."""
        runtime = self._runtime
        self._stalls += 1
        if self._stalls > 2:
            self._end_tree(None)
            return
        waiting = runtime.root.running_tips()
        places = ", ".join(f"{node.entry.path} ({node.place})" for node in waiting[:10])
        message = f"nothing is left that could wake {places or 'a device that is opening'}."
        if self._stalls == 2:
            message = f"the clean-up is stuck too: {message}"
        node = waiting[0] if waiting else runtime.root
        node.bug(NoProgress(node.placed.spec.at, message))
        if self._stalls == 2:
            runtime.stops.emergency()

    async def _prepare(self) -> None:
        runtime = self._runtime
        if runtime.stops.is_stopping:
            return
        runtime.devices.make()
        opening = asyncio.create_task(runtime.devices.open(), name="opening devices")
        interrupted = runtime.scheduler.loop.create_future()
        runtime.stops.on_stop = lambda: None if interrupted.done() else interrupted.set_result(None)
        await self._wait([opening, interrupted])
        if opening.cancel():
            await self._wait([opening], runtime.workflow.grace)
        if opening.done() and not opening.cancelled():
            opening.result()
        elif not runtime.stops.is_stopping:
            raise TreeError(
                [Problem(Position(runtime.workflow.rig.file or ""), "opening a device was cancelled.")]
            )
        if not runtime.stops.is_stopping:
            for node in runtime.nodes:
                if isinstance(node, Leaf):
                    _set_up(node)

    async def _run_tree(self) -> None:
        runtime = self._runtime
        self._tree_ended = runtime.scheduler.loop.create_future()
        runtime.scheduler.later(runtime.root, self._enter_root)
        await self._wait([self._tree_ended])
        if runtime.stops.cleanup_failed:
            runtime.stops.emergency()

    def _enter_root(self) -> Outcome:
        if self._runtime.stops.is_stopping:
            return None
        self._began = self._runtime.stream.time
        return self._runtime.root.enter()

    def _end_tree(self, outcome: Outcome) -> None:
        if self._tree_ended is not None and not self._tree_ended.done():
            self._outcome, self._ended = outcome, self._runtime.stream.stamp()
            self._runtime.gate.open_for_good()
            self._tree_ended.set_result(None)

    def _crash(self, error: BaseException) -> None:
        self._runtime.stops.emergency(as_bug(error))
        for action in self._runtime.gate.running_actions:
            action.halt()
        self._end_tree(None)

    async def _wind_up(self) -> None:
        for node in self._stock:
            try:
                node.shut_down()
            except Exception as error:
                self._late_failures.append(amended(as_bug(error), **node.whereabouts))
        closing = None
        while closing is None or closing.cancelled():  # a caller who ends its loop cancels every task
            closing = asyncio.create_task(self._runtime.devices.close(), name="closing devices")
            await self._wait([closing])
        self._runtime.devices.claims.release()
        closing.result()
        self._runtime.devices.brake.join()
        self._runtime.scheduler.run_chores()

    async def _wait(self, futures: list[asyncio.Future[Any]], seconds: float | None = None) -> None:
        """For the first of them. If this task is cancelled, that cancels the run, which still has to end."""
        while True:
            try:
                await asyncio.wait(futures, timeout=seconds, return_when=asyncio.FIRST_COMPLETED)
                return
            except asyncio.CancelledError:
                self.was_task_cancelled = True
                self._runtime.stops.cancel()


def _set_up(leaf: Leaf) -> None:
    try:
        leaf.bind()
        if isinstance(leaf, StockAction):
            leaf.set_up()
    except (Exception, SystemExit) as error:
        message = f"{leaf.entry.calls} could not be set up: {described(error)}"
        raise TreeError([Problem(leaf.placed.spec.at, message)]) from error
