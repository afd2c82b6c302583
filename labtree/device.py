"""The base class of everything that a rig file lists."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any


class Device:
    """A piece of hardware or its simulated twin. Its options in the rig file are its constructor's arguments.

    The constructor only stores and checks them; connecting belongs in `open`.
    """

    simulated: bool = False
    """True marks a class that touches no hardware."""
    notifies: bool = False
    """True promises to call `changed` on any change, so that conditions on this device need no polling."""
    shared: bool = False
    """True lets several runs hold this real device at once."""
    panel: Path | None = None
    """Set on the class: a JavaScript module that draws this device in the web page."""

    _labtree_listener: Callable[[], None] | None = None

    async def open(self) -> None:
        """Connect. Devices open in rig order; one that raises here must release what it took."""

    async def close(self) -> None:
        """Make safe and disconnect. Devices close in reverse order, however the run ended."""

    def emergency_stop(self) -> None:
        """Stop and switch off without waiting, and refuse motion afterwards.

        If the event loop is stuck, this is called from another thread.
        """

    def metrics(self) -> dict[str, float]:
        """Figures for the run's result. Asked once, after all devices have closed."""
        return {}

    def claim_key(self) -> str | None:
        """Where the hardware is, in one spelling, so that no two runs take it. None goes by the options."""
        return None

    def behaviour_setup(self) -> dict[str, Any]:
        """Named arguments for the `setup` of stock py_trees behaviours. Asked once the device is open."""
        return {}

    def on_panel(self, command: str, value: Any) -> Any:
        """Obey the panel, on the run's loop and without waiting. What it returns goes back to the panel.

        `value` is any JSON data, so check it. Raise `ValueError` to refuse it.
        """
        raise ValueError(f"{type(self).__name__} takes no commands")

    def changed(self) -> None:
        """Have the watched conditions tested again. Safe to call from any thread."""
        listener = self._labtree_listener
        if listener is not None:
            listener()
