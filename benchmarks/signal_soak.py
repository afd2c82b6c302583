"""Sends signals at random moments into runs of each workflow, and checks how each one ends.

Usage: signal_soak.py [RUNS] [SEED]. It exits 1 if any run ended wrongly. POSIX only.
"""

import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

from labtree import TreeError, events
from labtree.views.journal.reader import Journal

# The words of each run, and the latest moment for a signal. Short runs also get theirs during clean-up.
RUNS = {
    "mosquito --clock wall --set world.speedup=20 --set mosquitoes=1": 4,
    "mosquito --rig mosquito-emulated": 4,
    "mosquito --rig mosquito-rendered --speed 20": 4,
    "drilling --speed 100": 6,
    "drilling --rig drilling-emulated": 6,
    "tubes --speed 20 --set world.tubes=3": 8,
    "tubes --clock wall --set world.speedup=10": 10,
    "teleop --speed 10": 5,
    "teleop --rig teleop-emulated": 8,
    "bilateral": 10,
    "bilateral --rig bilateral-emulated": 8,
}
SIGNALS = [[signal.SIGINT], [signal.SIGTERM], [signal.SIGHUP], [signal.SIGINT, signal.SIGINT]]


def interrupted(flags, journal, signals, moments):
    command = [sys.executable, "-m", "labtree", "run", *flags.split(), "--unattended", "--json"]
    command += ["--journal", journal]
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    child = subprocess.Popen(command, text=True, start_new_session=True, **pipes)
    for number, moment in zip(signals, moments, strict=False):
        time.sleep(moment)
        child.send_signal(number)
    output, errors = child.communicate(timeout=60)
    return child, output, errors


def has_survivors(child):
    with suppress(ProcessLookupError):
        os.killpg(child.pid, signal.SIGKILL)
        return True
    return False


def device_states(journal):
    states = {}
    if journal.exists():
        for event in Journal(journal).events():
            if isinstance(event, events.DeviceState):
                states.setdefault(event.device, []).append(event.state)
    return states


def judge(child, output, errors, journal, signals):
    """How the run ended, and what was wrong with that."""
    code = child.returncode if child.returncode >= 0 else 128 - child.returncode
    wrong = ["a process stayed"] if has_survivors(child) else []
    try:
        states = device_states(journal)
    except TreeError:
        return "unknown", [*wrong, "the journal does not open"]
    if not output:
        wrong += ["a device was opened, but there is no result"] * bool(states)
        # The interpreter itself exits 1 if it is interrupted before it has started.
        wrong += [f"exit {code}"] * (code != 128 + signals[0] and "Fatal Python error" not in errors)
        return "before any device opened", wrong
    result = json.loads(output)
    metrics, is_emergency = result["metrics"], (result["failure"] or {}).get("code") == "EMERGENCY_STOP"
    wrong += ["a violation"] * bool(metrics.get("violations"))
    wrong += ["a traceback"] * ("Traceback" in errors)
    if is_emergency and len(signals) == 2:
        wrong += [f"{name} was left" for name, seen in states.items() if not {"stopped", "closed"} & {*seen}]
        return "emergency stop", wrong + [f"exit {code}"] * (code != 1)
    wrong += [f"{name} was not closed" for name, seen in states.items() if seen[-1] != "closed"]
    wrong += ["a tool was left down"] * bool(metrics.get("tools_left_down"))
    allowed = {"cancelled": [128 + signals[0]], "success": [0, 128 + signals[0]]}.get(result["status"], [])
    return result["status"], wrong + [f"{result['status']}, exit {code}"] * (code not in allowed)


def main(runs=200, seed=0):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # or under `&` the runs inherit SIG_IGN
    luck, endings, faults = random.Random(seed), Counter(), 0
    with tempfile.TemporaryDirectory() as folder:
        for number in range(runs):
            flags, signals = [*RUNS][number % len(RUNS)], luck.choice(SIGNALS)
            moments = luck.uniform(0, RUNS[flags]), luck.uniform(0.005, 0.1)
            journal = Path(folder, f"{number}.mcap")
            child, output, errors = interrupted(flags, journal, signals, moments)
            ending, wrong = judge(child, output, errors, journal, signals)
            endings[ending] += 1
            if wrong:
                faults += 1
                names = " and ".join(each.name for each in signals)
                print(f"{flags}, {names} at {moments[0]:.3f} s: {'; '.join(wrong)}\n{errors}", flush=True)
    print(
        f"{runs} runs ({', '.join(f'{n} {ending}' for ending, n in endings.most_common())}): {faults} wrong"
    )
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
