"""Finds the scripts of the panels that a run's devices supply."""

from __future__ import annotations

import importlib
import os
from collections.abc import Iterable
from types import ModuleType
from typing import Any

from labtree.device import Device

_SHIPPED = ("labtree.behaviours.", "labtree.drivers.", "labtree.sim.")


def panel_of(driver: object) -> str | None:
    is_device = isinstance(driver, type) and issubclass(driver, Device)
    panel = getattr(driver, "panel", None) if is_device else None
    return os.path.abspath(panel) if isinstance(panel, (str, os.PathLike)) else None


def recorded_panels(description: dict[str, Any], trusted: Iterable[ModuleType]) -> dict[str, str]:
    """By device. A journal may come from anybody, so it only picks among shipped and `trusted` classes."""
    modules, panels = list(trusted), {}
    for name, device in description["devices"].items():
        module, _, driver = str(device["driver"]).partition(":")
        found = (panel_of(vars(each).get(driver)) for each in [*_shipped(module), *modules])
        if panel := next(filter(None, found), None):
            panels[name] = panel
    return panels


def _shipped(module: str) -> list[ModuleType]:
    is_plain = all(part.isidentifier() and not part.startswith("__") for part in module.split("."))
    try:
        return [importlib.import_module(module)] if is_plain and module.startswith(_SHIPPED) else []
    except ImportError:  # it needs an extra, or is from another version
        return []
