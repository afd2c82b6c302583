"""Reads rosidl's message classes."""

from __future__ import annotations

import importlib
import time
from collections.abc import Mapping
from functools import cache
from types import ModuleType
from typing import Any

from builtin_interfaces.msg import Duration, Time

from labtree.ros.dialect import Dialect, Field, Interface, Kind

_ALIASES = {"boolean": "bool", "float": "float32", "double": "float64", "char": "uint8"}
_TIMES = {Time: "time", Duration: "duration"}


class Ros2Dialect(Dialect):
    version = 2

    def service(self, name: str) -> Interface:
        native = self._find(name, "srv")
        return Interface(native, native.Request, native.Response)

    def action(self, name: str) -> Interface:
        native = self._find(name, "action")
        return Interface(native, native.Goal, native.Result, native.Feedback)

    def fields(self, message_class: Any) -> Mapping[str, Field]:
        return _fields(message_class)

    def constants(self, message_class: Any) -> Mapping[str, Any]:
        names = [name for name in vars(type(message_class)) if name.isupper() and name[0] != "_"]
        values = {name: getattr(message_class, name) for name in names if not name.endswith("__DEFAULT")}
        return {name: value[0] if isinstance(value, bytes) else value for name, value in values.items()}

    def make_time(self, item: str, seconds: int, nanoseconds: int) -> Any:
        return (Time if item == "time" else Duration)(sec=seconds, nanosec=nanoseconds)

    def seconds(self, time: Any) -> float:
        return float(time.sec + time.nanosec / 1e9)

    def now(self) -> float:
        return time.time()

    def _module(self, kind: Kind) -> str:
        return kind

    def _types(self, module: ModuleType, kind: Kind) -> Mapping[str, Any]:
        mark = {"msg": "SLOT_TYPES", "srv": "Request", "action": "Goal"}[kind]
        return {
            name: thing for name, thing in vars(module).items() if "_" not in name and hasattr(thing, mark)
        }


@cache
def _fields(message_class: Any) -> dict[str, Field]:
    names = message_class.get_fields_and_field_types()
    return dict(zip(names, map(_field, message_class.SLOT_TYPES), strict=True))


def _field(declared: Any) -> Field:
    if hasattr(declared, "value_type"):
        length, max_length = getattr(declared, "size", None), getattr(declared, "maximum_size", None)
        return _field(declared.value_type)._replace(is_list=True, length=length, max_length=max_length)
    if hasattr(declared, "namespaces"):
        item = getattr(importlib.import_module(".".join(declared.namespaces)), declared.name)
        return Field(_TIMES.get(item, item))
    if hasattr(declared, "typename"):
        return Field(_ALIASES.get(declared.typename, declared.typename))
    return Field("string", max_characters=getattr(declared, "maximum_size", None))


DIALECT = Ros2Dialect()
