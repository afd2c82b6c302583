"""Planning off the event loop."""

from __future__ import annotations

import asyncio
import threading
from collections.abc import Callable
from typing import TypeVar

from labtree.planners.tubes.puzzle import IsHalted

Result = TypeVar("Result")


async def think(work: Callable[[IsHalted], Result]) -> Result:
    """Runs `work` on a thread. A halt waits for it, and drops whatever it returns or raises.

    A blocking action would not do: finding no plan just after a halt would pass for a failure to stop.
    """
    halted = threading.Event()
    thread = asyncio.ensure_future(asyncio.to_thread(work, halted.is_set))
    try:
        return await asyncio.shield(thread)
    finally:
        halted.set()
        await asyncio.gather(thread, return_exceptions=True)  # the workspace serves one thread at a time
