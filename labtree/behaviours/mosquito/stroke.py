"""The working stroke of a tool, as a step of the dissection."""

from __future__ import annotations

from labtree import Failure
from labtree.drivers.actuator import Actuator


async def engage(tool: Actuator, code: str) -> None:
    """Engage `tool`. An obstruction concerns this mosquito alone, so it takes the step's own `code`."""
    try:
        await tool.engage()
    except Failure as failure:
        if failure.code != "OBSTRUCTED":
            raise
        raise Failure(code, failure.message) from failure
