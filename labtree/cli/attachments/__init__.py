"""What can be attached to a run, one module each. A module imports little at its top, and has:

add_arguments(parser)
wants_real_time(arguments) -> bool     a person is to watch, so a simulated run must not race
attach(run, arguments)                 a context manager around the run; it may raise TreeError

That gives None, or a quick function that is called, from another thread, if the process has to exit at once.
"""

from __future__ import annotations

import importlib
import pkgutil
from types import ModuleType


def modules() -> list[ModuleType]:
    return [importlib.import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]
