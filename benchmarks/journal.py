"""What the journal costs a simulated mosquito run in time and memory, and what `kill -9` loses.

    python benchmarks/journal.py [--pairs N] [--mosquitoes N]

It exits 1 if a target is missed. It needs Linux or macOS, for the use of resources by a child process.
"""

import argparse
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

MOST_OVERHEAD = 0.25
MOST_GROWTH = 0.10
MOST_LOST_SECONDS = 0.1

TICKING_LEAF = """
import time
from labtree import action

@action
def tick():
    print(now := time.time(), flush=True)
    return now
"""
TICKING_TREE = "labtree: 1\nleaves: [tick.py]\ntree: {repeat: {times: 100000, do: [tick, {wait: 0.002s}]}}\n"


class Cost(NamedTuple):
    cpu: float
    megabytes: float


def cost_of(*words: str) -> Cost:
    """Of one whole `labtree` command: start-up and all threads included."""
    child = subprocess.Popen(
        [sys.executable, "-m", "labtree", *words], stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        sys.exit(f"labtree {' '.join(words)} exited with {child.returncode}")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(usage.ru_utime + usage.ru_stime, peak / 1e6)


def run(mosquitoes: int, *flags: str) -> Cost:
    return cost_of("run", "mosquito", "--set", f"mosquitoes={mosquitoes}", *flags)


def overhead(mosquitoes: int, pairs: int) -> float:
    """The runs of a pair go side by side, so that both meet the same load on the machine."""
    with ThreadPoolExecutor(2) as pool:
        costs = [
            list(pool.map(lambda flags: run(mosquitoes, *flags), [["--no-journal"], []]))
            for _ in range(pairs)
        ]
    added = [recorded.cpu / bare.cpu - 1 for bare, recorded in costs]
    bare, typical = statistics.median(bare.cpu for bare, _ in costs), statistics.median(added)
    spread = f"{min(added):+.0%} to {max(added):+.0%}"
    print(
        f"{mosquitoes:6} mosquitoes  {bare:5.2f} s without, {typical:+.0%} with ({spread} in {pairs} pairs)"
    )
    return typical


def peak_memory(mosquitoes: int, folder: str) -> float:
    journal = Path(folder, f"{mosquitoes}.mcap")
    recording, report = run(mosquitoes, "--journal", str(journal)), cost_of("report", str(journal))
    size = journal.stat().st_size / 1e6
    print(
        f"{mosquitoes:6} mosquitoes  run {recording.megabytes:.1f} MB, file {size:.1f} MB,"
        f" report {report.megabytes:.1f} MB and {report.cpu:.1f} s"
    )
    return recording.megabytes


def lost_to_a_kill(folder: str, number: int) -> float:
    """The time from the last tick in the journal to the last tick that the run printed."""
    # Only now: a child's peak memory starts at that of its parent.
    from labtree.events import Returned
    from labtree.views.journal.reader import Journal

    Path(folder, "tick.py").write_text(TICKING_LEAF)
    Path(folder, "tick.yaml").write_text(TICKING_TREE)
    journal = Path(folder, f"killed-{number}.mcap")
    words = [
        sys.executable,
        "-m",
        "labtree",
        "run",
        "tick.yaml",
        "--clock",
        "wall",
        "--journal",
        str(journal),
    ]
    with subprocess.Popen(
        words, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True
    ) as child:
        printed = child.stdout.readline()
        time.sleep(random.uniform(0.5, 1))
        child.kill()
        printed += child.stdout.read()
    recorded = [event.value for event in Journal(journal).events() if type(event) is Returned]
    return float(re.findall(r"\d{10}\.\d+", printed)[-1]) - recorded[-1]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--pairs", type=int, default=9, help="of runs with and without a journal")
    parser.add_argument(
        "--mosquitoes", type=int, default=300, help="in the middle run; the longest has ten times as many"
    )
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_STATE_HOME"] = folder
        run(1)  # so that no measured run compiles a module
        print(f"CPU time (median of the pairs; target: under {MOST_OVERHEAD:.0%} more)")
        count, pairs = arguments.mosquitoes, arguments.pairs
        worst = max(overhead(30, pairs), overhead(count, pairs), overhead(count * 10, max(pairs // 3, 1)))
        print(f"Peak memory (target: under {MOST_GROWTH:.0%} more for a run ten times as long)")
        short, long = (peak_memory(count * factor, folder) for factor in (1, 10))
        growth = long / short - 1
        print(f"Growth of the run's memory: {growth:+.1%}")
        lost = [lost_to_a_kill(folder, number) for number in range(arguments.pairs)]
    print(f"Lost to kill -9: median {statistics.median(lost) * 1000:.0f} ms, most {max(lost) * 1000:.0f} ms")
    return 0 if worst < MOST_OVERHEAD and growth < MOST_GROWTH and max(lost) < MOST_LOST_SECONDS else 1


if __name__ == "__main__":
    sys.exit(main())
