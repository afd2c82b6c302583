"""What the stand-in robot does, on either version. It prints each step, and a line of input opens a gate."""

import collections
import sys
import threading
import time

from lab_msgs.msg import Sample, Verdict

_gates = collections.defaultdict(lambda: threading.Semaphore(0))
_lock = threading.Lock()


def say(*words):
    with _lock:
        print(*words, flush=True)


def gate(name):
    with _lock:
        return _gates[name]


def obey_input():
    """`report` marks a place in the output. Any other line opens the gate of that name."""
    for line in map(str.strip, sys.stdin):
        if line == "report":
            say("reporting")
        else:
            gate(line).release()


def admits(goal):
    say("goal", goal.script)
    if goal.script == "hesitate":
        gate("accept").acquire()
    return goal.script != "reject"


def perform(goal, is_cancel_requested, send_steps):
    """Gives the final status and the result's fields."""
    status, steps = goal.script, 0
    if status not in ("succeed", "abort"):
        say("moving")
        while not is_cancel_requested():
            steps += 1
            send_steps(steps)
            time.sleep(0.02)
        say("braking")
        if goal.script == "brake_slowly":
            gate("stop").acquire()
        status = "cancel"
    say("ended", status)
    return status, {"verdict": Verdict(result_code=goal.result_code), "steps": steps}


def switch(request):
    """A SetBool service that succeeds at being switched on."""
    say("switch", request.data)
    return {"success": request.data, "message": "on" if request.data else "stuck"}


def slow():
    say("slow called")
    gate("reply").acquire()
    say("slow replied")
    return {"success": True}


def ticks():
    """Samples labelled tick, with every third one armed."""
    count = 0
    while True:
        count += 1
        yield Sample(label="tick", armed=count % 3 == 0, gain=0.1, counts=[count % 30000])
        time.sleep(0.02)
