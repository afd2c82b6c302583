"""Calls a ROS 1 service."""

from __future__ import annotations

from typing import Any

import rospy

from labtree.ros.dialect import Interface
from labtree.ros.node import Client, Exchange, Status
from labtree.ros.threads import in_background

_PROBE_TIME = 1.0


class ServiceClient(Client):
    def __init__(self, name: str, interface: Interface) -> None:
        self._name = name
        self._type = interface.native

    def is_ready(self) -> bool:
        try:
            rospy.wait_for_service(self._name, _PROBE_TIME)
        except rospy.ROSException:
            return False
        return True

    def send(self, request: Any, exchange: Exchange) -> None:
        in_background(self._call, request, exchange)

    def _call(self, request: Any, exchange: Exchange) -> None:
        try:
            exchange.end(Status.SUCCEEDED, rospy.ServiceProxy(self._name, self._type).call(request))
        except Exception as error:
            # rospy has one exception for all of these, so only its words tell them apart.
            words = str(error)
            if "responded with an error: " in words:
                exchange.end(Status.ABORTED, text=words.partition("responded with an error: ")[2])
            elif words.startswith("unable to") or words.endswith("unavailable"):
                exchange.end(Status.REJECTED, text=words)
            else:
                exchange.end(Status.LOST, text="went away")
