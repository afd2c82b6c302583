"""An event loop for one run, which leaves no task or thread behind."""

from __future__ import annotations

import asyncio
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from labtree.engine.signals import keeping_signal_socket

_TIME_FOR_STRAGGLERS = 0.25


@contextmanager
def tidied(loop: asyncio.AbstractEventLoop) -> Iterator[asyncio.AbstractEventLoop]:
    prefix = f"labtree worker {id(loop)}"
    loop.set_default_executor(ThreadPoolExecutor(thread_name_prefix=prefix))
    loop.set_exception_handler(_report)
    try:
        yield loop
    finally:
        try:
            loop.run_until_complete(_sweep())
        finally:
            with keeping_signal_socket():
                loop.close()
        deadline = time.monotonic() + _TIME_FOR_STRAGGLERS
        for thread in threading.enumerate():
            if thread.name.startswith(prefix):
                thread.join(max(deadline - time.monotonic(), 0))


async def _sweep() -> None:
    if stragglers := asyncio.all_tasks() - {asyncio.current_task()}:
        for task in stragglers:
            task.cancel()
        await asyncio.wait(stragglers, timeout=_TIME_FOR_STRAGGLERS)
    generators = asyncio.create_task(asyncio.get_running_loop().shutdown_asyncgens())
    await asyncio.wait([generators], timeout=_TIME_FOR_STRAGGLERS)


def _report(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    # A leaf that would not stop has been reported as HALT_FAILED already.
    if "destroyed but it is pending" not in context["message"]:
        loop.default_exception_handler(context)
