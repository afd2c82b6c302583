"""A tree that is ready to run: the handle for starting, watching and controlling it."""

from __future__ import annotations

import asyncio
import inspect
import math
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from typing import Any, Literal

from py_trees.behaviour import Behaviour

from labtree.device import Device
from labtree.engine.clock import VirtualLoop
from labtree.engine.lifecycle import Lifecycle
from labtree.engine.node import RUNNING, Node
from labtree.engine.own_loop import tidied
from labtree.engine.runtime import Runtime
from labtree.engine.signals import handling_signals, keeping_signal_socket
from labtree.engine.stream import Stream
from labtree.events import Finished, Operated
from labtree.failure import Failure
from labtree.language.faults import read_fault
from labtree.language.problems import Position, refuse, shown
from labtree.language.specs import CONDITION_ROLES
from labtree.language.workflow import Workflow
from labtree.outline import Outline
from labtree.result import Result


class Run:
    """It runs once. Its controls may be used from any thread, also before it starts."""

    def __init__(
        self, workflow: Workflow, seed: int = 0, speed: float | None = None, unattended: bool = False
    ) -> None:
        if isinstance(seed, bool) or not hasattr(seed, "__index__"):
            refuse(Position("--seed"), f"the seed must be a whole number, but it is {seed!r}.")
        if speed is not None and not 0 < speed <= math.inf:
            refuse(Position("--speed"), f"the speed must be more than zero, but it is {speed}.")
        if speed not in (None, 1) and not workflow.is_virtual:
            refuse(Position("--speed"), "only the virtual clock can be paced, and this run is on the wall's.")
        self.workflow = workflow
        self.seed = int(seed)
        self._speed = None if speed == math.inf else speed
        self._runtime = Runtime(workflow, self.seed, unattended)
        self._lifecycle = Lifecycle(self._runtime)
        self._once = threading.Lock()
        self._takes_signals = True

    @property
    def outline(self) -> Outline:
        return self.workflow.outline

    @property
    def root(self) -> Behaviour:
        """For py_trees' displays and visitors."""
        return self._runtime.root

    @property
    def events(self) -> Stream:
        return self._runtime.stream

    @property
    def devices(self) -> Mapping[str, Device]:
        """By name. They are made when the run starts."""
        return self._runtime.devices.by_name

    def run(self) -> Result:
        """Runs to the end. On the main thread it handles SIGINT, SIGTERM and SIGHUP meanwhile."""
        if _has_running_loop():
            raise RuntimeError("an event loop is running here: use `await labtree.run_async(...)`")
        self._claim()
        with self._own_loop() as loop, self.handling_signals() if self._takes_signals else nullcontext():
            return loop.run_until_complete(self._lifecycle.run())

    async def run_async(self) -> Result:
        """Runs on the caller's loop, or, for the virtual clock, on a thread. It leaves signals alone."""
        if self.workflow.is_virtual:
            return await self._run_on_thread()
        self._claim()
        result = await self._lifecycle.run()
        if self._lifecycle.was_task_cancelled:
            raise asyncio.CancelledError
        return result

    @contextmanager
    def handling_signals(self, last_words: Callable[[Result], None] = lambda result: None) -> Iterator[None]:
        """For a caller with work of its own around `run`. `last_words` precedes a forced exit."""
        self._takes_signals = False
        with handling_signals(self._signalled, self.emergency_stop, lambda: last_words(self._give_up())):
            yield

    def cancel(self) -> None:
        """Halts the tree, as Ctrl-C does."""
        self._report("cancel")
        self._runtime.stops.cancel()

    def emergency_stop(self) -> None:
        self._report("emergency stop")
        self._runtime.stops.emergency(Failure("EMERGENCY_STOP", "the operator stopped the run", fatal=True))

    def pause(self) -> None:
        """Running actions finish and guards stay live, but only clean-up after a halt or failure starts."""
        self._runtime.scheduler.chore(self._runtime.gate.pause)

    def resume(self) -> None:
        self._runtime.scheduler.chore(self._runtime.gate.resume)

    def step(self) -> None:
        """Lets one more action start, and stays paused."""
        self._runtime.scheduler.chore(self._runtime.gate.step)

    def set_breakpoint(self, node: int, is_set: bool = True) -> None:
        """Pauses the run whenever it is about to enter that node."""
        above: Node | None = self._node(node)
        while above is not None:
            if above.entry.role in CONDITION_ROLES:
                raise ValueError(f"a run cannot pause while it tests the condition of `{above.entry.role}`")
            above = above.above
        self._runtime.scheduler.chore(partial(self._runtime.gate.set_breakpoint, self._node(node), is_set))

    def fail_next(self, node: int, code: str) -> None:
        """Makes the next call of that leaf fail. Raises `TreeError` where `--fail` would be refused."""
        entry, workflow = self._node(node).entry, self.workflow
        if not entry.site:
            raise ValueError(f"{entry.label} is no leaf")
        fault = read_fault(
            f"{entry.calls}#{entry.site}:{code}", workflow.outline, workflow.leaves, workflow.rig
        )
        self._report("fail", node, code)
        self._runtime.scheduler.chore(partial(self._runtime.inject, fault))

    @contextmanager
    def attended(self) -> Iterator[None]:
        """Declares that someone will `answer` the `Asked` events while the block lasts."""
        questions, operator = self._runtime.questions, object()
        questions.operators.add(operator)
        try:
            yield
        finally:
            questions.operators.discard(operator)
            self._runtime.scheduler.chore(questions.operator_left)

    def announce_ros(self, version: Literal[1, 2]) -> None:
        """Sets `Context.ros_version`, as `--ros` does. Call it before the run starts."""
        self._runtime.ros_version = version

    def answer(self, number: int, text: str) -> None:
        """Raises `ValueError` if that question is not open, or `text` is none of its choices."""
        questions = self._runtime.questions
        node = questions.open.get(number)
        if node is None:
            raise ValueError("that question is no longer open")
        if node.asked.choices and text not in node.asked.choices:
            raise ValueError(f"the answer must be one of: {', '.join(node.asked.choices)}")
        self._runtime.scheduler.chore(partial(questions.answer, number, text))

    def command(self, device: str, command: str, value: Any = None) -> Future[Any]:
        """Calls that device's `on_panel` on the run's loop. Refused unless the tree is running."""
        runtime = self._runtime
        outcome: Future[Any] = Future()

        def check() -> None:
            if runtime.root.status is not RUNNING or runtime.stops.is_stopping:
                raise ValueError("devices take commands only while the tree runs")

        def obey() -> None:
            try:
                check()  # a stop may have come in between
                returned = self.devices[device].on_panel(command, value)
                if inspect.iscoroutine(returned):
                    returned.close()
                    raise TypeError("on_panel cannot wait, so it must not be async")
            except Exception as error:
                outcome.set_exception(error)
            else:
                self._report("command", detail=f"{device}: {command} {shown(value, 200)}")
                outcome.set_result(returned)

        if device not in self.workflow.rig.devices:
            raise ValueError(f"the rig has no device {device!r}")
        check()
        runtime.scheduler.chore(obey)
        return outcome

    def _node(self, index: int) -> Node:
        if type(index) is not int or not 0 <= index < len(self._runtime.nodes):
            raise ValueError(f"the tree has no node {index!r}")
        return self._runtime.nodes[index]

    def _report(self, control: Any, node: int | None = None, detail: str = "") -> None:
        self.events.emit(Operated(self.events.now(), control, node, detail))

    def _signalled(self, number: int) -> None:
        self._report("cancel", detail=signal.Signals(number).name)
        self._runtime.stops.cancel(number)

    def _give_up(self) -> Result:
        result = self._lifecycle.result()
        self.events.emit(Finished(self.events.now(), result))
        return result

    def _claim(self) -> None:
        if not self._once.acquire(blocking=False):
            raise RuntimeError("a run happens once: load the tree again")

    def _own_loop(self) -> AbstractContextManager[asyncio.AbstractEventLoop]:
        if self.workflow.is_virtual:
            return tidied(VirtualLoop(self._speed, self._lifecycle.stalled))
        with keeping_signal_socket():
            return tidied(asyncio.new_event_loop())

    async def _run_on_thread(self) -> Result:
        outcome: Future[Result] = Future()

        def work() -> None:
            try:
                outcome.set_result(self.run())
            except BaseException as error:
                outcome.set_exception(error)

        thread = threading.Thread(target=work, name="labtree run", daemon=True)
        thread.start()
        ended, was_cancelled = asyncio.wrap_future(outcome), False
        while not ended.done():
            try:
                await asyncio.wait([ended])
            except asyncio.CancelledError:
                was_cancelled = True
                self._runtime.stops.cancel()
        thread.join()
        result = ended.result()
        if was_cancelled:
            raise asyncio.CancelledError
        return result


def _has_running_loop() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True
