"""What a viewer costs a wall-clock run: in reaction time, and in memory when the viewer is frozen.

    python benchmarks/viewer.py [--rounds 20]

Another process trips a guard at random moments, about 150 times a second. A reaction lasts from that moment
until the running action has been halted and the next one starts. Meanwhile the device emits 20
numbers 100 times a second, and a 20 kB image 5 times a second. One run goes through all conditions in each
round, and each is compared with the bare run of the same round, so that the machine's load cancels out.
It needs POSIX signals, and exits 1 if a median is 10% slower or the memory grows.
"""

from __future__ import annotations

import argparse
import asyncio
import itertools
import multiprocessing
import os
import random
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import tracemalloc
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from multiprocessing.connection import Connection
from pathlib import Path

import labtree
from labtree.engine.run import Run
from labtree.views.live.host import Host

TREE = """
labtree: 1
tree:
  repeat:
    do:
      fallback: [{move: {}, guard: is_clear}, react]
"""
RIG = "labtree: 1\ndevices: {sensor: {driver: Sensor}}"
BLOCK = 1.0
CONDITIONS = ("bare", "attachable", "watched", "frozen viewer", "bare again")


class Sensor(labtree.Device):
    notifies = True

    def __init__(self, context: labtree.Context) -> None:
        self.context = context
        self.tripped_at: float | None = None
        self.reactions: list[float] = []
        self.image_bytes, self.image_every = 20_000, 20

    async def open(self) -> None:
        self._line, far_end = multiprocessing.Pipe(duplex=False)
        self._tripper = multiprocessing.get_context("spawn").Process(target=trip, args=(far_end,))
        self._tripper.start()
        asyncio.get_running_loop().add_reader(self._line, self._tripped)
        self._emitting = asyncio.create_task(self._emit())

    async def close(self) -> None:
        self._emitting.cancel()
        asyncio.get_running_loop().remove_reader(self._line)
        self._tripper.kill()

    def _tripped(self) -> None:
        self.tripped_at = self._line.recv()
        self.changed()

    async def _emit(self) -> None:
        for tick in itertools.count():
            await asyncio.sleep(0.01)
            self.context.emit("state", {side: [random.random() for _ in range(10)] for side in "LR"})
            if tick % self.image_every == 0:
                self.context.emit("image", bytes(self.image_bytes))


def trip(line: Connection) -> None:
    while True:
        time.sleep(random.uniform(0.003, 0.010))
        line.send(time.monotonic())


@labtree.condition
def is_clear(sensor: Sensor) -> bool:
    return sensor.tripped_at is None


@labtree.action
async def move() -> None:
    await asyncio.sleep(3600)


@labtree.action
def react(sensor: Sensor) -> None:
    assert sensor.tripped_at is not None
    sensor.reactions.append(time.monotonic() - sensor.tripped_at)
    sensor.tripped_at = None


@contextmanager
def viewer(run: Run) -> Iterator[subprocess.Popen[bytes]]:
    command = [sys.executable, "-m", "labtree", "watch", str(os.getpid())]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL) as process:
        try:
            while not run.events.is_tracing:
                assert process.poll() is None, "the viewer did not attach"
                time.sleep(0.05)
            time.sleep(0.2)
            yield process
        finally:
            process.kill()


def one_round(run: Run, sensor: Sensor) -> list[list[float]]:
    def block(seconds: float = BLOCK) -> list[float]:
        sensor.reactions = []
        time.sleep(seconds)
        return list(sensor.reactions)

    blocks = [block()]
    with closing(Host(run)):
        blocks.append(block())
        with viewer(run) as process:
            blocks.append(block())
            process.send_signal(signal.SIGSTOP)
            blocks.append(block(2 * BLOCK))  # while its socket fills, and after
    return [*blocks, block()]


def report_reactions(rounds: list[list[list[float]]]) -> bool:
    print(f"{'':14}{'reactions':>10}{'median':>10}{'p90':>10}{'p99':>10}   against bare: median, p90")
    slowest = 0.0
    for column, name in enumerate(CONDITIONS):
        pooled = [each for blocks in rounds for each in blocks[column]]
        times = "".join(f"{percentile(pooled, p) * 1e6:7.0f} µs" for p in (50, 90, 99))
        median, p90 = (
            statistics.median(percentile(blocks[column], p) / percentile(blocks[0], p) for blocks in rounds)
            for p in (50, 90)
        )
        print(f"{name:14}{len(pooled):10}{times}   {median - 1:+20.1%} {p90 - 1:+7.1%}")
        slowest = max(slowest, median) if "bare" not in name else slowest
    return slowest < 1.1


def percentile(values: list[float], percent: int) -> float:
    return statistics.quantiles(values, n=100)[percent - 1]


def report_memory(run: Run, sensor: Sensor) -> bool:
    sensor.image_bytes, sensor.image_every = 100_000, 1
    peaks = []
    with closing(Host(run)), viewer(run) as process:
        tracemalloc.start()
        process.send_signal(signal.SIGSTOP)
        for seconds in (3, 27):
            tracemalloc.reset_peak()
            time.sleep(seconds)
            peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    print("\nA frozen viewer, under up to 10 MB of telemetry a second:")
    print(f"the run holds at most {peaks[0]:.1f} MB in the first 3 s, and {peaks[1]:.1f} MB in the next 27 s")
    return peaks[1] < 1.5 * peaks[0]


def report_unwatched(rounds: int) -> None:
    def cpu_seconds(is_attachable: bool) -> float:
        run = labtree.load("mosquito")
        began = time.process_time()
        with closing(Host(run)) if is_attachable else nullcontext():
            run.run()
        return time.process_time() - began

    ratio = statistics.median(cpu_seconds(True) / cpu_seconds(False) for _ in range(2 * rounds))
    print(f"\nBeing attachable changes the CPU time of a simulated mosquito run by {ratio - 1:+.1%}.")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=20)
    rounds = parser.parse_args().rounds
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_RUNTIME_DIR"] = folder
        tree, rig = Path(folder, "tree.yaml"), Path(folder, "rig.yaml")
        tree.write_text(TREE)
        rig.write_text(RIG)
        run = labtree.load(tree, rig, leaves=[Sensor, is_clear, move, react])
        thread = threading.Thread(target=run.run)
        thread.start()
        try:
            while not getattr(sensor := run.devices.get("sensor"), "reactions", None):
                assert thread.is_alive()
                time.sleep(0.1)
            assert isinstance(sensor, Sensor)
            is_quick = report_reactions([one_round(run, sensor) for _ in range(rounds)])
            is_bounded = report_memory(run, sensor)
        finally:
            run.cancel()
            thread.join()
        report_unwatched(rounds)
    return 0 if is_quick and is_bounded else 1


if __name__ == "__main__":
    sys.exit(main())
