"""What `labtree run` says at the end."""

from __future__ import annotations

import json
from collections import Counter

from labtree.plain import plain
from labtree.result import Recovery, Result
from labtree.views.story import story
from labtree.views.text import columns, duration, last_step, number, one_line, place

_MOST_ITEMS_OF_A_VARIABLE = 12


def summary(name: str, result: Result, is_simulated: bool) -> list[str]:
    """The first line is the outcome."""
    notes = ", ".join(["simulated"] * is_simulated + [f"seed {result.seed}"])
    lines = [f"{one_line(name)}: {result.status} after {duration(result.elapsed)} ({notes})"]
    if result.failure is not None:
        lines += ["", *story(result.failure)]
    for other in result.other_failures:
        first, *rest = story(other)
        lines += ["", f"Also, {first}", *rest]
    if result.emergency_stopped:
        lines += ["", "The emergency stop was used. Check the rig before you run it again."]
    if result.metrics:
        lines += ["", "Metrics", *columns((key, number(value)) for key, value in result.metrics.items())]
    if result.vars:
        lines += ["", "Variables", *columns((key, _value(value)) for key, value in result.vars.items())]
    return lines + _recoveries(result.recoveries)


def _value(value: object) -> str:
    return json.dumps(plain(value, _MOST_ITEMS_OF_A_VARIABLE), ensure_ascii=False)


def _recoveries(recoveries: tuple[Recovery, ...]) -> list[str]:
    tried: Counter[tuple[str, ...]] = Counter()
    worked: Counter[tuple[str, ...]] = Counter()
    for each in recoveries:  # one line of YAML may stand at several places in the expanded tree
        key = last_step(each.path), each.code, f"{each.kind} at {place(each.file, each.line)}"
        tried[key] += each.tried
        worked[key] += each.worked
    if not tried:
        return ["", "Recoveries: none tried"]
    rows = [(*key, f"{worked[key]} of {count} worked") for key, count in tried.most_common()]
    return ["", f"Recoveries: {tried.total()} tried, {worked.total()} worked", *columns(rows)]
