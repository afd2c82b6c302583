"""What the watcher of py_trees_ros 0.6 reads: text on two latched topics, beside a marker service."""

from __future__ import annotations

from concurrent.futures import Future
from typing import Any

import rospy
from genpy.dynamic import generate_dynamic
from std_msgs.msg import String

from labtree.ros.dialect import Interface
from labtree.ros.node import Node
from labtree.ros.picture import Look, Picture, Row

_SYMBOLS = {"leaf": "-->", "sequence": "[-]", "selector": "[o]", "parallel": "/_/", "decorator": "-^-"}
# ASCII, because that watcher may run on Python 2.
_MARKS = {"invalid": "-", "running": "*", "success": "o", "failure": "x"}


def _message_class(name: str, definition: str) -> Any:
    return generate_dynamic(name, definition)[name]


class _Marker:
    """The watcher finds a tree by a service of this type, and never calls it."""

    _type = "py_trees_msgs/OpenBlackboardWatcher"
    _md5sum = "4ed40443479f1f30fe6cf433b04df9b6"
    _request_class = _message_class(f"{_type}Request", "string[] variables")
    _response_class = _message_class(f"{_type}Response", "string topic")


def _refuse(request: Any) -> Future[Any]:
    raise rospy.ServiceException("labtree lists its variables in py-trees-tree-watcher")


class Streams:
    def __init__(self, node: Node, picture: Picture) -> None:
        self.namespace: str = rospy.resolve_name(node.name)
        self._rows: tuple[Row, ...] = ()
        self._tree = node.advertise(f"{node.name}/ascii/tree", String, "latched", 1)
        self._snapshot = node.advertise(f"{node.name}/ascii/snapshot", String, "latched", 1)
        self.show(picture)
        marker = Interface(_Marker, _Marker._request_class, _Marker._response_class)
        node.offer_service(f"{node.name}/open_blackboard_watcher", marker, _refuse)

    def show(self, picture: Picture) -> None:
        if picture.rows is not self._rows:
            self._rows = picture.rows
            self._tree.publish(_text([_line(row, Look()) for row in picture.rows]))
        variables = [f"    {name}: {value}" for name, value in picture.variables.items()]
        heading = ["", "Variables"] if variables else []
        self._snapshot.publish(_text([*map(_line, picture.rows, picture.looks), *heading, *variables]))


def _line(row: Row, look: Look) -> str:
    status = f" [{_MARKS[look.status]}]" if look.is_visited else ""
    message = f" -- {look.message}" if look.message else ""
    return f"{'    ' * row.depth}{_SYMBOLS[row.shape]} {row.name}{status}{message}"


def _text(lines: list[str]) -> Any:
    return String("\n".join(lines) + "\n")
