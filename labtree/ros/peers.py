"""Finding the other end of a publisher or a client, within a time."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from labtree.ros.threads import in_background, off_loop

End = TypeVar("End")

_LOOK_EVERY = 0.02


class Peers:
    """Publishers and clients are kept, because a new one must first be discovered."""

    def __init__(self, patience: float) -> None:
        self._patience = patience
        self._ends: dict[tuple[object, ...], Future[Any]] = {}

    async def reach(
        self, is_ready: Callable[[End], bool], make: Callable[..., End], *arguments: object
    ) -> End | None:
        """What `make` gives for these arguments, once it is ready, or None. Both functions may block."""
        # Not wait_for, which before Python 3.12 may swallow a halt that comes as the peer is found.
        reaching = asyncio.ensure_future(self._reach(is_ready, make, arguments))
        try:
            await asyncio.wait([reaching], timeout=self._patience)
            return reaching.result() if reaching.done() else None
        except OSError:  # ROS 1's master is gone
            return None
        finally:
            reaching.cancel()

    async def _reach(
        self, is_ready: Callable[[End], bool], make: Callable[..., End], arguments: tuple[object, ...]
    ) -> End:
        making = self._ends.get((make, *arguments))
        if making is None or (making.done() and making.exception()):
            making = self._ends[(make, *arguments)] = in_background(make, *arguments)
        end: End = await asyncio.shield(asyncio.wrap_future(making))
        while not await off_loop(is_ready, end):
            await asyncio.sleep(_LOOK_EVERY)
        return end
