"""Calls a ROS 2 service."""

from __future__ import annotations

from typing import Any

from labtree.ros.dialect import Interface
from labtree.ros.node import Client, Exchange, Status
from labtree.ros.ros2.spinner import Spinner


class ServiceClient(Client):
    def __init__(self, spinner: Spinner, name: str, interface: Interface) -> None:
        self._spinner = spinner
        self._client = spinner.node.create_client(interface.native, name)

    def is_ready(self) -> bool:
        return bool(self._client.service_is_ready())

    def send(self, request: Any, exchange: Exchange) -> None:
        def call() -> None:
            response = self._client.call_async(request)
            response.add_done_callback(lambda _: exchange.end(Status.SUCCEEDED, response.result()))

        exchange.is_lost = lambda: not self.is_ready()
        self._spinner.soon(call)
