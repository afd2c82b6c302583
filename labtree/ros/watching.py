"""Shows runs to `py-trees-tree-watcher`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal, Protocol

from labtree import events
from labtree.engine.run import Run
from labtree.language.workflow import Workflow
from labtree.ros.installation import module_for, start_node
from labtree.ros.names import name_from
from labtree.ros.picture import Painter, Picture
from labtree.views.follower import following

_PERIOD = 0.1
_PATIENCE = 2.0
_UNSHOWN = (events.Telemetry, events.Log, events.Called, events.Returned)
_SHOWN = [kind for kind in events.Event.__args__ if kind not in _UNSHOWN]


class Streams(Protocol):
    """Each version has such a class, in its module `snapshots`."""

    namespace: str

    def show(self, picture: Picture) -> None: ...


class Showcase:
    """A node at which watchers find the tree: idle at first, then as its latest run left it."""

    def __init__(self, version: int, workflow: Workflow) -> None:
        self._version: Literal[1, 2] = 1 if version == 1 else 2
        snapshots = module_for(version, "snapshots")
        self._node = start_node(version, name_from(workflow.name))
        self._streams: Streams = snapshots.Streams(self._node, Painter(workflow.outline).picture)
        self.command = f"py-trees-tree-watcher -n {self._streams.namespace}"

    @contextmanager
    def showing(self, run: Run) -> Iterator[None]:
        run.announce_ros(self._version)
        painter = Painter(run.outline)

        def take(batch: list[events.Event]) -> None:
            if painter.take(batch):
                self._streams.show(painter.picture)

        with following(run.events.subscribe(_SHOWN), take, _PERIOD, "ros", _PATIENCE):
            yield

    def close(self) -> None:
        self._node.close()
