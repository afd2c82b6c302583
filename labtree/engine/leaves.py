"""What all Python leaves share, and conditions."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from types import BuiltinFunctionType, CoroutineType, FunctionType, MethodType
from typing import Any

from labtree.engine.context import RunContext
from labtree.engine.injection import Injection, fault_of_this_call, forced_answer
from labtree.engine.node import FAILURE, SUCCESS, Failed, Node, Started, Succeeded, new_event, well_formed
from labtree.engine.outcome import Outcome, Verdict
from labtree.failure import Failure
from labtree.language import specs
from labtree.language.rig import NoSuchDevice
from labtree.language.values import EvaluationError

_IMMUTABLE = (type(None), bool, int, float, str)
_NO_ANSWERS = (CoroutineType, asyncio.Future, Future, MethodType, FunctionType, BuiltinFunctionType)


class Leaf(Node):
    spec: specs.LeafCall
    injections: tuple[Injection, ...] = ()

    def bind(self) -> None:
        """Works out all that is the same for each call. The devices must have been made."""
        spec, signature = self.spec, self.spec.leaf.signature
        self.supplied: dict[str, Any] = {
            name: RunContext(self.runtime, spec.leaf.name, self.entry.path) for name in signature.contexts
        }
        for name in signature.devices.keys() - spec.devices.keys():
            self.supplied[name] = self._device(name, None)
        self._fixed: dict[str, Any] = {}
        for name, value in spec.arguments.items():
            if not value.names and isinstance(constant := value.evaluate(self.read), _IMMUTABLE):
                self._fixed[name] = constant
        self._varying = {name: value for name, value in spec.arguments.items() if name not in self._fixed}

    def inject(self, injection: Injection) -> None:
        self.injections += (injection,)

    def arguments(self) -> dict[str, Any]:
        if not self._varying:
            return self._fixed
        return {**self._fixed, **{name: value.evaluate(self.read) for name, value in self._varying.items()}}

    def named_devices(self) -> dict[str, Any]:
        devices = {}
        for name, value in self.spec.devices.items():
            try:
                devices[name] = self._device(name, value.evaluate(self.read))
            except NoSuchDevice as reason:
                raise EvaluationError(
                    value.at, f"{self.entry.calls} needs a device as '{name}', but {reason}"
                ) from None
        return devices

    def save(self, value: Any) -> None:
        if self.spec.save:
            self.runtime.watches.assign(self.setting.scope.cells[self.spec.save], value)

    def _device(self, name: str, named: str | None) -> Any:
        parameter = self.spec.leaf.signature.devices[name]
        chosen = self.runtime.workflow.rig.choose(parameter, named)
        return parameter.default if chosen is None else self.runtime.devices.by_name[chosen]


class Condition(Leaf):
    _call: Callable[[], Any]

    def bind(self) -> None:
        super().bind()
        function, known = self.spec.leaf.function, {**self.supplied, **self._fixed}
        is_fixed = not (self._varying or self.spec.devices or self.injections)
        self._call = self._call_in_full if not is_fixed else partial(function, **known) if known else function
        self._no = self._new_no()
        devices = [self.supplied.get(name) for name in self.spec.leaf.signature.devices]
        if self.spec.devices and not any(value.names for value in self.spec.devices.values()):
            devices = [*(each for each in devices if each is not None), *self.named_devices().values()]
        self.needs_polling = not devices or any(each is None or not each.notifies for each in devices)

    def inject(self, injection: Injection) -> None:
        super().inject(injection)
        self._call = self._call_in_full

    def enter(self) -> Outcome:
        self.begin()
        verdict = self._answer()
        if verdict is None:
            self.save(True)
        return self.finish(verdict)

    def test(self) -> Verdict:
        return self.tested(self._answer())

    def _answer(self) -> Verdict:
        try:
            if answer := self._call():
                if answer is not True:
                    self._require_answer(answer)
                return None
        except BaseException as error:
            return self._raised(error)
        return self._no if self.setting.handling is None else self.failed(self._no)

    def _require_answer(self, answer: Any) -> None:
        """Python takes a call that was never made or never awaited as true, which would hold a guard open."""
        if isinstance(answer, _NO_ANSWERS):
            if isinstance(answer, CoroutineType):
                answer.close()
            advice = "its () is missing" if callable(answer) else "a condition cannot wait for it"
            raise TypeError(
                f"{self.entry.calls} returned a {type(answer).__name__}, not true or false: {advice}"
            )

    def _call_in_full(self) -> Any:
        arguments = {**self.supplied, **self.named_devices(), **self.arguments()}
        if fault := fault_of_this_call(self.injections):
            return forced_answer(fault, self._no.code)
        return self.spec.leaf.function(**arguments)

    def _raised(self, error: BaseException) -> Failure:
        error = well_formed(error)
        return self.failed(error, _unanswered=True) if isinstance(error, Failure) else self.bug(error)

    def _new_no(self) -> Failure:
        failure = Failure(self.spec.leaf.false_code or "", f"{self.entry.calls} is false")
        return self.failed(failure, cause=None)


class PlainCondition(Condition):
    """One that saves nothing and is in no handler, so that its "no" is always the same failure."""

    def enter(self) -> Outcome:
        stream = self.stream
        if stream.is_tracing:
            stream.started(new_event(Started, (stream.time, self.index)))
        try:
            if answer := self._call():
                if answer is not True:
                    self._require_answer(answer)
                self.status = SUCCESS
                if stream.is_tracing:
                    stream.succeeded(new_event(Succeeded, (stream.time, self.index)))
                return None
        except BaseException as error:
            return self.finish(self._raised(error))
        self.status = FAILURE
        self.failure = no = self._no
        if stream.is_tracing:
            stream.failed(new_event(Failed, (stream.time, self.index, no)))
        return no
