"""What differs between the message classes of ROS 1 and ROS 2."""

from __future__ import annotations

import importlib
import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from types import ModuleType
from typing import Any, Literal, NamedTuple

from labtree.language.problems import hint

Kind = Literal["msg", "srv", "action"]

_TYPE_NAME = re.compile(r"([A-Za-z]\w*)/(?:(msg|srv|action)/)?([A-Za-z]\w*)", re.ASCII)
_WORDS = {"msg": "message", "srv": "service", "action": "action"}
_EXAMPLES = {"msg": "std_msgs/String", "srv": "std_srvs/Trigger", "action": "control_msgs/GripperCommand"}


class Field(NamedTuple):
    item: Any
    """A message class, or bool, string, time, duration, octet, or a number type such as uint8 or float64."""
    is_list: bool = False
    length: int | None = None
    max_length: int | None = None
    max_characters: int | None = None


class Interface(NamedTuple):
    """A service or action type, with the classes of its parts."""

    native: Any
    request: Any
    reply: Any
    feedback: Any = None


class Dialect(ABC):
    """The three look-ups raise ValueError for a name that is malformed or not installed."""

    version: int

    def message(self, name: str) -> Any:
        return self._find(name, "msg")

    @abstractmethod
    def service(self, name: str) -> Interface: ...

    @abstractmethod
    def action(self, name: str) -> Interface: ...

    @abstractmethod
    def fields(self, message_class: Any) -> Mapping[str, Field]: ...

    @abstractmethod
    def constants(self, message_class: Any) -> Mapping[str, Any]: ...

    @abstractmethod
    def make_time(self, item: str, seconds: int, nanoseconds: int) -> Any:
        """A value for a field whose item is `time` or `duration`."""

    @abstractmethod
    def seconds(self, time: Any) -> float: ...

    @abstractmethod
    def now(self) -> float: ...

    @abstractmethod
    def _module(self, kind: Kind) -> str:
        """The module of a package in which its types of this kind are."""

    @abstractmethod
    def _types(self, module: ModuleType, kind: Kind) -> Mapping[str, Any]: ...

    def _find(self, name: str, kind: Kind) -> Any:
        package, short_name = split_type_name(name, kind)
        try:
            types = self._types(importlib.import_module(f"{package}.{self._module(kind)}"), kind)
        except ImportError as error:
            raise ValueError(
                f"the {_WORDS[kind]} type {name} cannot be imported ({error}). "
                "Check its spelling, and source the workspace that has it."
            ) from None
        if short_name not in types:
            advice = hint(short_name, types, "It has")
            raise ValueError(f"{package} has no {_WORDS[kind]} type '{short_name}'.{advice}")
        return types[short_name]


def split_type_name(name: str, kind: Kind) -> tuple[str, str]:
    match = _TYPE_NAME.fullmatch(name)
    if match is None or match[2] not in (None, kind):
        raise ValueError(f"{name!r} is no {_WORDS[kind]} type: write package/Name, as in {_EXAMPLES[kind]}.")
    return match[1], match[3]
