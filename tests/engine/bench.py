"""A scripted bench: leaves and a device that note, in order, all that happens to them."""

import asyncio
import textwrap
import threading
import time
from collections import Counter
from typing import Any

import labtree
from labtree import Context, Device, Failure, action, condition

CODES = ["SLIP", "JAM", "FIRE"]


class Bench:
    def __init__(self, folder):
        self.folder = folder
        self.notes = []
        self.flags = {}
        self.run = None
        self._calls = Counter()
        self.leaves = _leaves(self)

    def note(self, text):
        self.notes.append((round(self.run.events.now(), 6), text))

    def result_of(self, id, results):
        """Each call of `id` gets the next result, and the last one repeats."""
        self._calls[id] += 1
        return results[min(self._calls[id], len(results)) - 1]

    @property
    def trace(self):
        return ", ".join(f"{time:g} {text}" for time, text in self.notes)

    @property
    def order(self):
        return ", ".join(text for _, text in self.notes)

    def load(self, text, devices=None, leaves=(), clock="virtual", **options):
        tree = self.folder / "tree.yaml"
        tree.write_text("labtree: 1\n" + textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        rig = None
        if devices is not None:
            rig = self.folder / "rig.yaml"
            rig.write_text(f"labtree: 1\ndevices: {devices}\n", encoding="utf-8")
        self.run = labtree.load(tree, rig, [*self.leaves, *leaves], clock=clock, **options)
        return self.run

    def play(self, text, *arguments, **options):
        return self.load(text, *arguments, **options).run()


def _end(result, id):
    if result == "bug":
        raise ZeroDivisionError("a mistake in the leaf")
    if result != "ok":
        raise Failure(result, f"{id} went wrong", fatal=result == "FIRE")


def _leaves(bench):
    class Tool(Device):
        """`trouble` names the methods that raise, and `slow` those that take that many seconds."""

        simulated = True

        def __init__(self, id: str, trouble: tuple[str, ...] = (), slow: dict[str, float] | None = None):
            self.id, self.trouble, self.slow = id, trouble, slow or {}

        def _did(self, what):
            bench.note(f"{self.id} {what}")
            if what in self.trouble:
                raise OSError(f"{self.id} cannot {what}")

        async def open(self):
            await asyncio.sleep(self.slow.get("open", 0))
            self._did("open")

        async def close(self):
            await asyncio.sleep(self.slow.get("close", 0))
            self._did("close")

        def emergency_stop(self):
            self._did("stop")
            time.sleep(self.slow.get("stop", 0))

        def metrics(self):
            return {"tools": 1}

    @action(fails=CODES)
    async def step(
        id: str,
        takes: float = 1,
        results: tuple[str, ...] = ("ok",),
        stops: float = 0,
        jams: bool = False,
        gives: Any = None,
    ):
        result = bench.result_of(id, results)
        bench.note(f"{id} start")
        try:
            if takes:
                await asyncio.sleep(takes)
        except asyncio.CancelledError:
            bench.note(f"{id} halt")
            if stops:
                await asyncio.sleep(stops)
                bench.note(f"{id} stopped")
            if jams:
                raise Failure("JAM", f"{id} did not stop") from None
            raise
        bench.note(f"{id} {result}")
        _end(result, id)
        return gives

    @action(fails=CODES)
    def inline(id: str, results: tuple[str, ...] = ("ok",), blocks: float = 0):
        time.sleep(blocks)
        result = bench.result_of(id, results)
        bench.note(f"{id} {result}")
        _end(result, id)

    @action(fails=CODES, blocking=True)
    def threaded(id: str, halted: threading.Event, works: float = 0, heeds: bool = True, result: str = "ok"):
        if halted.wait(works) if heeds else time.sleep(works):
            bench.note(f"{id} halt")
        _end(result, id)
        return id

    @condition(code="LOW", fails=["JAM"])
    def flag(id: str):
        value = bench.flags.get(id, False)
        if isinstance(value, str):
            _end(value, id)
        return value

    @action(fails=[])
    def put(id: str, value: Any = True):
        bench.flags[id] = value

    @action(fails=[])
    async def publish(context: Context, variable: str, value: Any):
        context.set(variable, value)
        await asyncio.sleep(100)

    @action(fails=[])
    def operator(script: dict[float, str]):
        """At each time, uses that control of the run."""
        for when, words in script.items():
            name, *numbers = words.split()
            asyncio.get_running_loop().call_later(when, getattr(bench.run, name), *map(int, numbers))

    return [Tool, step, inline, threaded, flag, put, publish, operator]
