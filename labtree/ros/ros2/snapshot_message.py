"""A picture as a `BehaviourTree` message. A zero type, status or blackbox level crashes the watcher."""

from __future__ import annotations

import time
from typing import Any

from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import KeyValue
from py_trees_ros_interfaces.msg import ActivityItem, Behaviour, BehaviourTree, Statistics
from unique_identifier_msgs.msg import UUID

from labtree.ros.picture import Picture, Row, Ticks, Write

_TYPES = {"leaf": 1, "sequence": 2, "selector": 3, "parallel": 4, "decorator": 6}
_STATUSES = {"invalid": 1, "running": 2, "success": 3, "failure": 4}
_NOT_A_BLACKBOX = 4


class SnapshotWriter:
    """Keeps the nodes' messages, since making them costs far more than updating them."""

    def __init__(self) -> None:
        self._rows: tuple[Row, ...] = ()
        self._behaviours: list[Any] = []

    def write(self, picture: Picture, parameters: Any, changed: bool) -> Any:
        if picture.rows is not self._rows:
            self._rows, self._behaviours = picture.rows, list(map(_behaviour, picture.rows))
        for behaviour, look in zip(self._behaviours, picture.looks, strict=True):
            behaviour.status = _STATUSES[look.status]
            behaviour.message = look.message
            behaviour.is_active = look.is_visited
        message = BehaviourTree(
            behaviours=self._behaviours, changed=changed, statistics=_statistics(picture.ticks)
        )
        if parameters.blackboard_data:
            variables = picture.variables.items()
            message.blackboard_on_visited_path = [KeyValue(key=key, value=value) for key, value in variables]
        if parameters.blackboard_activity and changed:
            message.blackboard_activity = list(map(_activity, picture.writes))
        return message


def _identity(index: int | None) -> Any:
    """All zeros stands for no node."""
    return UUID(uuid=list((0 if index is None else index + 1).to_bytes(16, "big")))


def _behaviour(row: Row) -> Any:
    return Behaviour(
        name=row.name,
        own_id=_identity(row.id),
        parent_id=_identity(row.parent),
        child_ids=list(map(_identity, row.children)),
        type=_TYPES[row.shape],
        additional_detail="WithMemory" if row.shape in ("sequence", "selector") else "",
        blackbox_level=_NOT_A_BLACKBOX,
    )


def _activity(write: Write) -> Any:
    return ActivityItem(
        key=write.name,
        client_name=write.writer,
        activity_type="INITIALISED" if write.previous is None else "WRITE",
        previous_value=write.previous or "",
        current_value=write.value,
    )


def _statistics(ticks: Ticks) -> Any:
    seconds, nanoseconds = divmod(time.time_ns(), 10**9)
    return Statistics(
        count=ticks.number,
        stamp=Time(sec=seconds, nanosec=nanoseconds),
        tick_interval=ticks.interval,
        tick_interval_average=ticks.mean,
        tick_interval_variance=ticks.variance,
    )
