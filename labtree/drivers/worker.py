"""A thread on which a driver makes its blocking calls, so that the event loop never waits for hardware."""

from __future__ import annotations

import asyncio
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

Result = TypeVar("Result")


class Worker:
    """Runs jobs one at a time, in the order given.

    Unlike an executor's thread, it cannot keep the process alive when a vendor's library hangs.
    """

    def __init__(self, name: str) -> None:
        self._jobs: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._work, name=name, daemon=True)
        self._thread.start()

    def submit(self, job: Callable[[], Result]) -> Future[Result]:
        """Queue a job without waiting for it. Safe to call from any thread."""
        future: Future[Result] = Future()
        self._jobs.put((job, future))
        return future

    async def run(self, job: Callable[[], Result], deadline: float) -> Result:
        """The job's result, or `TimeoutError`. A job that has begun runs on, even if its caller is gone."""
        queued = self.submit(job)
        try:
            return await finished(queued, deadline)
        finally:
            queued.cancel()

    def end_after(self, last_job: Callable[[], object]) -> Future[object]:
        """Have the thread run what is queued, then `last_job`, and end."""
        future: Future[object] = Future()
        future.set_running_or_notify_cancel()  # so that neither a halt nor a deadline can withdraw it
        self._jobs.put((last_job, future))
        self._jobs.put(None)
        return future

    async def stop(self, last_job: Callable[[], object], deadline: float) -> None:
        """`end_after`, and wait for it. A thread that is stuck is left to end when it can."""
        try:
            await finished(self.end_after(last_job), deadline)
        except TimeoutError:
            return
        self._thread.join()

    def _work(self) -> None:
        while item := self._jobs.get():
            job, future = item
            if future.running() or future.set_running_or_notify_cancel():
                try:
                    future.set_result(job())
                except Exception as error:
                    future.set_exception(error)


async def finished(future: Future[Result], deadline: float) -> Result:
    """Waits for a thread's result. Before Python 3.12, `asyncio.wait_for` could swallow a halt."""
    waiting = asyncio.wrap_future(future)
    try:
        await asyncio.wait([waiting], timeout=deadline)
        if not future.done():
            raise TimeoutError
        return future.result()
    finally:
        waiting.cancel()
