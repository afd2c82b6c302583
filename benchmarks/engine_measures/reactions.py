"""How soon the tree reacts on the wall clock, and what waiting costs."""

import asyncio
import statistics
import time

import labtree
from engine_measures import best_of, succeed, write_tree

SAMPLES = 3000


def waking(folder, leaves):
    """One leaf is woken, ends, and is started again, while all the others wait."""
    bell, spent = [], []

    @labtree.action
    async def sleeper():
        await asyncio.Future()

    @labtree.action
    async def listener():
        bell.append(asyncio.Future())
        await bell[-1]

    @labtree.action
    async def ringer():
        began = time.process_time()
        for _ in range(SAMPLES):
            while not bell:
                await asyncio.sleep(0)
            bell.pop().set_result(None)
        spent.append(time.process_time() - began)

    children = [*["sleeper"] * (leaves - 2), {"repeat": {"do": "listener"}}, "ringer"]
    file = write_tree(folder, {"parallel": {"need": "any", "do": children}})
    succeed(labtree.load(file, leaves=[sleeper, listener, ringer]))
    return spent[0] / SAMPLES


def handover(folder):
    ends, starts = [], []

    @labtree.action
    async def work():
        starts.append(time.perf_counter())
        await asyncio.sleep(0.0005)
        ends.append(time.perf_counter())

    succeed(labtree.load(write_tree(folder, {"repeat": {"times": SAMPLES, "do": "work"}}), leaves=[work]))
    return p99([start - end for end, start in zip(ends, starts[1:], strict=False)])


def guarding(folder):
    changes, cancellations = [], []

    @labtree.action
    async def drill():
        try:
            await asyncio.Future()
        finally:
            cancellations.append(time.perf_counter())

    @labtree.action
    async def sense(context: labtree.Context):
        await asyncio.sleep(0.0005)
        changes.append(time.perf_counter())
        context.set("safe", False)

    guarded = {"fallback": [{"drill": {}, "guard": "$safe"}, "succeed"]}
    tree = {"repeat": {"times": SAMPLES, "do": [{"set": {"safe": True}}, {"parallel": [guarded, "sense"]}]}}
    succeed(labtree.load(write_tree(folder, tree, vars={"safe": True}), leaves=[drill, sense]))
    return p99([cancelled - changed for changed, cancelled in zip(changes, cancellations, strict=True)])


def waiting(folder):
    shares = []

    @labtree.action
    async def observe():
        cpu, wall = time.process_time(), time.perf_counter()
        await asyncio.sleep(3)
        shares.append((time.process_time() - cpu) / (time.perf_counter() - wall))

    waits = [{"wait": "1h", "guard": "$safe"}, {"wait": {"until": "$(not safe)"}}] * 50
    tree = {"parallel": {"need": "any", "do": [*waits, "observe"]}}
    succeed(labtree.load(write_tree(folder, tree, vars={"safe": True}), leaves=[observe]))
    return shares[0]


def p99(samples):
    return statistics.quantiles(samples, n=100)[98]


def measure(folder):
    few, many = best_of(5, lambda: waking(folder, 10), lambda: waking(folder, 1000))
    yield (
        "Waking one leaf among 1,000, against among 10",
        f"{many / few:.2f} times ({many * 1e6:.0f} µs)",
        "2",
    )
    next_start, cancellation = best_of(3, lambda: handover(folder), lambda: guarding(folder))
    yield "From a leaf's end to the next one's start, p99", f"{next_start * 1e3:.3f} ms", "0.5 ms"
    yield "From a variable's change to the cancellation, p99", f"{cancellation * 1e3:.3f} ms", "1 ms"
    yield "CPU while 100 nodes wait", f"{waiting(folder):.2%} of a core", "0.5%"
