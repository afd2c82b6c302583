"""How an action's messages meet a tree: goal fields are its params, and the others come from its vars."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

from labtree.result import Result
from labtree.ros.dialect import Dialect, Field
from labtree.ros.messages import to_mapping, to_message

# No action type comes with every installation of ROS 2.
_STOCK_TYPES = {1: ("actionlib/Test",), 2: ("example_interfaces/Fibonacci", "test_msgs/Fibonacci")}


class Binding:
    def __init__(
        self, dialect: Dialect, type: str | None, params: Collection[str], vars: Collection[str]
    ) -> None:
        """Raises ValueError for a type that is not installed. A stock type's fields are not used."""
        self.type = type or _stock_type(dialect)
        self.interface = dialect.action(self.type)
        goal_fields = dialect.fields(self.interface.request) if type else {}
        self.params = [name for name in goal_fields if name in params]
        self.ignored = [name for name in goal_fields if name not in params]
        self._dialect = dialect
        self._vars = vars if type else ()

    def arguments(self, goal: Any) -> dict[str, Any]:
        fields = to_mapping(self._dialect, goal)
        return {name: fields[name] for name in self.params}

    def feedback(self, variables: Mapping[str, Any], running: str) -> Any:
        """A variable that does not fit its field, such as one that is still null, is left out."""
        fitting = {}
        for name, value in self._fields(self.interface.feedback, variables, {"running": running}).items():
            with suppress(ValueError):
                to_message(self._dialect, self.interface.feedback, {name: value})
                fitting[name] = value
        return to_message(self._dialect, self.interface.feedback, fitting)

    def result(self, result: Result) -> Any:
        """Raises ValueError for a variable that does not fit its field."""
        failure = result.failure
        own = {"code": failure.code if failure else "", "message": failure.message if failure else ""}
        return self._result({**own, "success": result.status == "success"}, result.vars)

    def refusal(self, code: str, message: str) -> Any:
        return self._result({"code": code, "message": message}, {})

    def _result(self, own: Mapping[str, Any], variables: Mapping[str, Any]) -> Any:
        reply = self.interface.reply
        return to_message(self._dialect, reply, self._fields(reply, variables, own), "result")

    def _fields(
        self, message_class: Any, variables: Mapping[str, Any], own: Mapping[str, Any]
    ) -> dict[str, Any]:
        values = {}
        for name, field in self._dialect.fields(message_class).items():
            if name in self._vars and variables.get(name) is not None:
                values[name] = variables[name]
            elif name in own and field == Field("bool" if isinstance(own[name], bool) else "string"):
                values[name] = own[name]
        return values


def _stock_type(dialect: Dialect) -> str:
    for name in _STOCK_TYPES[dialect.version]:
        with suppress(ValueError):
            dialect.action(name)
            return name
    raise ValueError(f"name an action type, or install the stock one, {_STOCK_TYPES[dialect.version][0]}.")
