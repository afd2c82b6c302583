"""What `labtree check` asks of the ROS leaves' arguments. Without ROS it checks all that needs no type."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from typing import Any

from labtree.ros.dialect import Dialect, Kind, split_type_name
from labtree.ros.installation import choose_version, dialect_of
from labtree.ros.messages import to_message
from labtree.ros.names import check_name
from labtree.ros.node import RosUnavailable
from labtree.ros.verdicts import Verdicts, check_meanings

Arguments = Mapping[str, Any]


def check_action(arguments: Arguments) -> None:
    if dialect := _dialect_for(arguments, "action", "action"):
        interface = dialect.action(arguments["type"])
        to_message(dialect, interface.request, arguments.get("goal"), "goal")
        Verdicts(dialect, interface.reply, arguments.get("codes") or {}, "result")


def check_service(arguments: Arguments) -> None:
    if dialect := _dialect_for(arguments, "service", "srv"):
        interface = dialect.service(arguments["type"])
        to_message(dialect, interface.request, arguments.get("request"), "request")
        Verdicts(dialect, interface.reply, arguments.get("codes") or {}, "response")


def check_topic(arguments: Arguments) -> None:
    if dialect := _dialect_for(arguments, "topic", "msg"):
        for what in ("message", "match"):
            to_message(dialect, dialect.message(arguments["type"]), arguments.get(what), what)


def _dialect_for(arguments: Arguments, name: str, kind: Kind) -> Dialect | None:
    """Checks the names. None if the type cannot be looked up here."""
    dialect = None
    with contextlib.suppress(RosUnavailable):
        dialect = dialect_of(choose_version())
    if isinstance(arguments.get(name), str):
        check_name(arguments[name], dialect.version if dialect else 1)
    check_meanings(arguments.get("codes") or {})
    if not isinstance(arguments.get("type"), str):
        return None
    split_type_name(arguments["type"], kind)
    return dialect
