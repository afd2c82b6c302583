"""What a function's compiled code shows without running it."""

from __future__ import annotations

import dis
import inspect
from itertools import pairwise
from typing import Any


def returns_only_none(function: Any) -> bool:
    """Whether it can return, but with nothing other than None."""
    if not inspect.isfunction(function):
        return False
    is_none = []
    for before, this in pairwise(dis.get_instructions(function)):
        if this.opname == "RETURN_CONST":
            is_none.append(this.argval is None)
        elif this.opname == "RETURN_VALUE":  # a jump to it brings a value of its own, as in `x or None`
            is_none.append(
                before.opname == "LOAD_CONST" and before.argval is None and not this.is_jump_target
            )
    return bool(is_none) and all(is_none)
