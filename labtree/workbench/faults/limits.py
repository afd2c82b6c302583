"""How long a run may take before it counts as stuck."""

from __future__ import annotations

import math

from labtree.language import specs
from labtree.language.values import Value
from labtree.language.workflow import Workflow
from labtree.workbench.job import DEFAULT_WALL_LIMIT

LONGEST_BASELINE = 24 * 3600.0

_TIMES_THE_BASELINE = 4
_SPARE_SECONDS = 60
_MOST_ATTEMPTS_COUNTED = 100
_SPARE_WALL_SECONDS = 20
_MOST_TIMES_THE_WALL = 40


def patience(workflow: Workflow) -> float:
    """How long the tree's own timeouts, waits and delays could take, each loop counted once."""
    seconds = [0.0] * len(workflow.nodes)

    def known(value: Value | None, otherwise: float) -> float:
        try:
            number = otherwise if value is None else float(value.evaluate(workflow.params.__getitem__))
        except Exception:  # it depends on the run
            return otherwise
        return number if math.isfinite(number) else otherwise

    for entry, spec, *_ in reversed(workflow.nodes):
        inside = [seconds[child] for child in entry.children]
        total = sum(inside)
        if isinstance(spec, specs.Sleep):
            total = known(spec.duration, 0)
        elif isinstance(spec, specs.Timeout) and not spec.is_max_time:
            total = known(spec.duration, total)
        elif isinstance(spec, specs.Retry):
            attempts = int(min(known(spec.attempts, 2), _MOST_ATTEMPTS_COUNTED))
            delay, backoff = known(spec.delay, 0), min(known(spec.backoff, 1), 100)
            total = attempts * total + sum(delay * backoff**used for used in range(attempts - 1))
        elif isinstance(spec, specs.Recover):
            total = inside[0] + max(inside[1:], default=0)
        seconds[entry.id] = min(total, 365 * LONGEST_BASELINE)
    return seconds[0]


def time_limit(workflow: Workflow, baseline_seconds: float) -> float:
    """On the run's clock. It is rounded up, since it appears in commands."""
    seconds = _TIMES_THE_BASELINE * baseline_seconds + patience(workflow) + _SPARE_SECONDS
    step = 10 ** (math.floor(math.log10(seconds)) - 1)
    return float(math.ceil(seconds / step) * step)


def spin_limit(baseline_wall_seconds: float) -> float:
    """No single step of a healthy run takes much longer than the whole baseline."""
    return _SPARE_WALL_SECONDS + _TIMES_THE_BASELINE * baseline_wall_seconds


def wall_limit(workflow: Workflow, limit: float, baseline_wall_seconds: float) -> float:
    """A last resort for a run whose clock does move, so generous that a busy machine does not reach it."""
    waiting = 0 if workflow.is_virtual else 2 * limit
    return DEFAULT_WALL_LIMIT + waiting + _MOST_TIMES_THE_WALL * baseline_wall_seconds
