"""The person at the puppet, where a simulator stands in for one."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

from labtree import Device


class Operator(Device, ABC):
    """With one in the rig, the console's panel has sliders and buttons that follow its telemetry `hand`."""

    @abstractmethod
    def on_panel(self, command: str, value: Any) -> None:
        """Do something with the puppet, its cable or Baxter's e-stop."""
