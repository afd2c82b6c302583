"""Reads genpy's message classes."""

from __future__ import annotations

import time
from collections.abc import Mapping
from functools import cache
from types import ModuleType
from typing import Any

import genpy
import rospy

from labtree.ros.dialect import Dialect, Field, Interface, Kind

_ALIASES = {"byte": "int8", "char": "uint8"}


class Ros1Dialect(Dialect):
    version = 1

    def service(self, name: str) -> Interface:
        native = self._find(name, "srv")
        return Interface(native, native._request_class, native._response_class)

    def action(self, name: str) -> Interface:
        native = self._find(name, "action")
        parts = native()
        payloads = parts.action_goal.goal, parts.action_result.result, parts.action_feedback.feedback
        return Interface(native, *map(type, payloads))

    def fields(self, message_class: Any) -> Mapping[str, Field]:
        return _fields(message_class)

    def constants(self, message_class: Any) -> Mapping[str, Any]:
        members = vars(message_class).items()
        return {
            name: value for name, value in members if name[0] != "_" and isinstance(value, (int, float, str))
        }

    def make_time(self, item: str, seconds: int, nanoseconds: int) -> Any:
        return (genpy.Time if item == "time" else genpy.Duration)(seconds, nanoseconds)

    def seconds(self, time: Any) -> float:
        return float(time.to_sec())

    def now(self) -> float:
        return float(rospy.get_time()) if rospy.rostime.is_rostime_initialized() else time.time()

    def _module(self, kind: Kind) -> str:
        return "srv" if kind == "srv" else "msg"

    def _types(self, module: ModuleType, kind: Kind) -> Mapping[str, Any]:
        mark = {"msg": "_slot_types", "srv": "_request_class", "action": "action_goal"}[kind]
        types = {name: thing for name, thing in vars(module).items() if hasattr(thing, mark)}
        if kind == "action":  # Move, as ROS 2 calls it, or MoveAction
            types |= {name.removesuffix("Action"): thing for name, thing in types.items()}
        return types


@cache
def _fields(message_class: Any) -> dict[str, Field]:
    return dict(zip(message_class.__slots__, map(_field, message_class._slot_types), strict=True))


def _field(declared: str) -> Field:
    name, bracket, length = declared.removesuffix("]").partition("[")
    item = DIALECT.message(name) if "/" in name else _ALIASES.get(name, name)
    return Field(item, bool(bracket), int(length) if length else None)


DIALECT = Ros1Dialect()
