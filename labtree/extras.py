"""Imports the heavy packages that the core install leaves out."""

from __future__ import annotations

import importlib
from types import ModuleType


class MissingExtra(ImportError):
    """Its message is for the user, and names the install command."""


def require(module: str, extra: str) -> ModuleType:
    """Imports `module`, which labtree's extra `extra` installs."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise MissingExtra(
            f"this needs the package '{error.name}', which comes with labtree's extra '{extra}'. "
            f'In your clone of labtree, run: pip install ".[{extra}]"',
            name=error.name,
        ) from None
