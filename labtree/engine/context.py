"""The `Context` that leaves and devices get."""

from __future__ import annotations

import hashlib
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

from labtree import events
from labtree.language.problems import hint
from labtree.language.raw import canonical
from labtree.leaf import Context

if TYPE_CHECKING:
    from labtree.engine.runtime import Runtime


class RunContext(Context):
    def __init__(self, runtime: Runtime, owner: str, path: str) -> None:
        self.seed = int.from_bytes(hashlib.sha256(f"{runtime.seed}:{owner}".encode()).digest()[:4], "big")
        self._runtime = runtime
        self._stream = runtime.stream
        self._owner = owner
        self._path = path

    @property
    def ros_version(self) -> Literal[1, 2] | None:
        return self._runtime.ros_version

    def log(self, text: str) -> None:
        self._stream.emit(events.Log(self._stream.now(), self._path, str(text)))

    def emit(self, channel: str, value: Any) -> None:
        if self._stream.wants(events.Telemetry):
            self._stream.emit(events.Telemetry(self._stream.now(), self._owner, str(channel), value))

    def set(self, name: str, value: Any) -> None:
        runtime, name = self._runtime, canonical(name)
        if name not in runtime.workflow.vars:
            advice = hint(name, runtime.workflow.vars) or " Declare it under `vars`."
            raise LookupError(f"{self._owner} sets '{name}', which is not one of the tree's vars.{advice}")
        assign = partial(runtime.watches.assign, runtime.file_scope.cells[name], value)
        if runtime.scheduler.is_on_loop:
            assign()
        else:
            runtime.scheduler.chore(assign)
