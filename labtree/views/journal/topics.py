"""Which events have a topic of their own, and the JSON Schema of each topic."""

from __future__ import annotations

import json
import typing
from typing import Any

from labtree import events
from labtree.views.wire import field_types

RUN = "/run"
EVENTS = "/events"
OWN_TOPICS: dict[type, str] = {
    events.Log: "/log",
    events.Telemetry: "/telemetry",
    events.Operated: "/operator",
    events.DeviceState: "/devices",
    events.Finished: "/result",
}

DESCRIPTION_TYPES: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(("labtree", "name", "description", "folder", "tree", "clock", "started"), (str,)),
    **dict.fromkeys(("params", "devices", "sources", "versions"), (dict,)),
    **dict.fromkeys(("outline", "command"), (list,)),
    "rig": (str, type(None)),
    "seed": (int,),
    "simulated": (bool,),
}

_JSON_TYPES = {
    bool: "boolean",
    int: "integer",
    float: "number",
    str: "string",
    list: "array",
    type(None): "null",
}


def run_schema() -> tuple[str, bytes]:
    properties = {name: _typed(types) for name, types in DESCRIPTION_TYPES.items()}
    return _schema("Run", "All that is known of a run before its first event.", properties)


def events_schema() -> tuple[str, bytes]:
    rows = [
        {"items": [{"const": kind.__name__}, *({"title": name} for name in kind._fields)]}
        for kind in typing.get_args(events.Event)
    ]
    listing = {"type": "array", "items": {"type": "array", "anyOf": rows}}
    return _schema("Events", "Events in order. Each is its name, then its fields.", {"events": listing})


def event_schema(kind: type) -> tuple[str, bytes]:
    fields = {name: _typed(types) for name, types in field_types(kind).items()}
    name = kind.__name__
    return _schema(name, f"One {name} event.", {"event": {"type": "string", "const": name}, **fields})


def _typed(types: tuple[type, ...]) -> dict[str, Any]:
    if object in types:
        return {}
    names = [_JSON_TYPES.get(each, "object") for each in types if each is not int or float not in types]
    return {"type": names[0] if len(names) == 1 else names}


def _schema(title: str, description: str, properties: dict[str, Any]) -> tuple[str, bytes]:
    schema = {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": title,
        "description": description,
        "type": "object",
        "properties": properties,
        "required": list(properties),
    }
    return f"labtree.{title}", json.dumps(schema).encode()
