"""The life of a rig's devices: made, opened in order, stopped in an emergency, closed in reverse."""

from __future__ import annotations

import asyncio
import inspect
import numbers
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NoReturn

from labtree import events
from labtree.device import Device
from labtree.engine.brake import Brake
from labtree.engine.claims import Claims, Taken, identity_of
from labtree.engine.context import RunContext
from labtree.engine.node import as_bug, described
from labtree.failure import Failure, amended
from labtree.language.problems import Problem, TreeError, refuse

if TYPE_CHECKING:
    from labtree.engine.runtime import Runtime

_LEAST_TIME_TO_CLOSE = 10.0


class Devices:
    def __init__(self, runtime: Runtime) -> None:
        self.by_name: dict[str, Device] = {}
        self.problems: list[Failure] = []
        """What went wrong while stopping or closing them."""
        self.brake = Brake(lambda: list(self._live), self._stop)
        self.claims = Claims()
        self._runtime = runtime
        self._specs = runtime.workflow.rig.devices
        self._live: list[str] = []
        self._half_open: str | None = None

    def make(self) -> None:
        for name, spec in self._specs.items():
            context = RunContext(self._runtime, name, name)
            earlier = {option: self.by_name[other] for option, other in spec.uses.items()}
            try:
                device = spec.driver(
                    **spec.options, **earlier, **dict.fromkeys(spec.signature.contexts, context)
                )
            except (Exception, SystemExit) as error:
                self._refuse(name, "could not be set up", error)
            object.__setattr__(device, "_labtree_listener", self._runtime.watches.device_changed)
            self.by_name[name] = device
            self._claim(name)

    async def open(self) -> None:
        for name, device in self.by_name.items():
            if self._runtime.stops.is_stopping:
                return
            self._live.append(name)
            self._half_open = name
            self._report(name, "opening")
            try:
                await _called(device.open)
            except (Exception, SystemExit) as error:
                self._live.remove(name)
                self._report(name, "closed")
                self._refuse(name, "did not open", error)
            self._half_open = None
            self._report(name, "open")

    async def close(self) -> None:
        seconds = max(self._runtime.workflow.grace, _LEAST_TIME_TO_CLOSE)
        for name in reversed(self._live.copy()):
            self.brake.apply()
            self._report(name, "closing")
            closing = asyncio.create_task(_trouble_in(self.by_name[name].close), name=f"closing {name}")
            await asyncio.wait([closing], timeout=seconds)
            trouble = closing.result() if closing.done() else f"it took more than {seconds:g} s"
            closing.cancel()
            if trouble and name != self._half_open:  # an interrupted one may have had nothing to close
                self._note(name, Failure("CLOSE_FAILED", f"{name} did not close: {trouble}", fatal=True))
            self._live.remove(name)
            self._report(name, "closed")

    def metrics(self) -> dict[str, float]:
        merged: dict[str, float] = {}
        for name, device in self.by_name.items():
            try:
                for key, value in device.metrics().items():
                    merged[str(key)] = merged.get(str(key), 0) + _number(key, value)
            except Exception as error:
                if not self._runtime.stops.is_stopping or self._half_open is None:
                    self._note(name, as_bug(error))
        return merged

    def _claim(self, name: str) -> None:
        spec = self._specs[name]
        try:
            if identity := identity_of(self.by_name[name], spec):
                self.claims.take(identity)
        except Taken as holder:
            refuse(spec.at, f"the device '{name}' is in use by {holder}. Let that run end first.")
        except OSError as error:
            text = f"cannot tell whether another run is using this device: {error}"
            self._runtime.stream.emit(events.Log(self._runtime.stream.now(), name, text, is_warning=True))

    def _stop(self, name: str) -> None:
        try:
            returned: Any = self.by_name[name].emergency_stop()  # type: ignore[func-returns-value]
            if inspect.iscoroutine(returned):
                returned.close()
                raise TypeError("emergency_stop cannot wait, so it must not be async")
            self._report(name, "stopped")
        except BaseException as error:
            message = f"the emergency stop of {name} raised {described(error)}"
            self._note(name, Failure("HALT_FAILED", message, fatal=True))

    def _report(self, name: str, state: Any) -> None:
        self._runtime.stream.emit(events.DeviceState(self._runtime.stream.now(), name, state))

    def _note(self, name: str, failure: Failure) -> None:
        at = self._specs[name].at
        self.problems.append(amended(failure, path=name, file=at.file, line=at.line))

    def _refuse(self, name: str, what: str, error: BaseException) -> NoReturn:
        if isinstance(error, TreeError):
            raise error
        is_explained = isinstance(error, (ValueError, ImportError)) and str(error)
        reason = str(error) if is_explained else described(error)
        raise TreeError([Problem(self._specs[name].at, f"the device '{name}' {what}: {reason}")]) from error


async def _called(method: Callable[[], Any]) -> None:
    """A plain `def` is forgiven."""
    if inspect.isawaitable(returned := method()):
        await returned


async def _trouble_in(method: Callable[[], Any]) -> str:
    try:
        await _called(method)
    except GeneratorExit:
        raise
    except BaseException as error:
        return described(error)
    return ""


def _number(key: object, value: Any) -> float:
    number = value.item() if hasattr(value, "item") else value
    if not isinstance(number, numbers.Real):
        raise TypeError(f"the metric {key!r} must be a number, but it is {value!r}")
    return number if isinstance(number, int) else float(number)
