"""The line's own part of `labtree report`: the paper's Table 1, and what became of each mosquito."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from labtree.events import Telemetry
from labtree.report import Report, Table

STEPS = {
    "approach": "MPPD",
    "pick": "MPPD",
    "place": "MPPD",
    "decapitate": "MPPD",
    "squeeze": "Gland Extract",
    "collect": "Gland Extract",
}
"""Each step, and the paper's name for its station. The paper's table ends before `collect`."""

_LOST_AT = {f"FAILED_{step.upper()}": step for step in STEPS} | {"FAILED_EXTRACT": "collect"}
_COLUMNS = ("Node", "Step", "Success", "Recovery", "Total", "Step (%)", "Cumulative (%)")
_TRUE = "What truly happened in the simulator."
_BELIEVED = "What the controller believed: a step that the tree does not check counts as a success."


class Passage(NamedTuple):
    """How far one mosquito came."""

    worked_on: tuple[int, ...]
    """For each step that it passed, in order: the try that worked."""

    @property
    def fate(self) -> str:
        passed = len(self.worked_on)
        return "gland collected" if passed == len(STEPS) else f"lost at {list(STEPS)[passed]}"

    @property
    def recovered(self) -> str:
        return ", ".join(f"{step} (try {n})" for step, n in zip(STEPS, self.worked_on, strict=False) if n > 1)


@dataclass(slots=True)
class _Mosquito:
    number: int | None = None
    slot: int | None = None
    started: float | None = None
    status: str | None = None
    has_left: bool = False
    believed: Passage | None = None
    truth: Passage | None = None


@dataclass
class _Run:
    by_turn: dict[int, _Mosquito] = field(default_factory=dict)
    started: int = 0
    turn: int = 0
    turns_to_leave: int = 0


class MosquitoReport(Report):
    channels = ("mosquito", "truth", "table")

    def __init__(self) -> None:
        self._runs: dict[int, _Run] = {}

    def add(self, run: int, event: Telemetry) -> None:
        value = event.value
        own_key = {"mosquito": "cleaned", "truth": "lost_at", "table": "stations"}[event.channel]
        if not isinstance(value, dict) or not {own_key, "turn"} <= value.keys():
            return  # another workflow's channel of the same name
        line = self._runs.setdefault(run, _Run())
        if event.channel == "table":
            stations, slots = value["stations"], len(value["statuses"])
            line.started, line.turn = value["started"], value["turn"]
            line.turns_to_leave = (stations["dissector"] - stations["slot_cleaner"]) % slots
            return
        mosquito = line.by_turn.setdefault(value["turn"], _Mosquito(slot=value["slot"]))
        if event.channel == "truth":
            mosquito.truth = _true_passage(value)
        else:
            mosquito.number, mosquito.started = value["mosquito"], value["started"]
            mosquito.status, mosquito.has_left = value["status"], value["finished"]
            mosquito.believed = _believed_passage(value)

    def tables(self) -> Iterator[Table]:
        true: list[Passage] = []
        believed: list[Passage] = []
        rows, on_the_line = [], 0
        for run, line in self._runs.items():
            unrecorded = line.started - sum(each.believed is not None for each in line.by_turn.values())
            for turn, each in sorted(line.by_turn.items()):
                if each.believed is None and unrecorded > 0 and turn + line.turns_to_leave >= line.turn:
                    continue  # the journal ends before the ledger's record of it
                passage = each.truth or each.believed
                # One that the camera never found has no record in the ledger, and is lost for good.
                if passage and (each.has_left or each.believed is None):
                    (true if each.truth else believed).append(passage)
                    outcome = passage.fate, passage.recovered
                else:
                    on_the_line += 1
                    outcome = "still on the line", ""
                rows.append((run, each.number, each.slot, each.started, *outcome, each.status))
            on_the_line += max(unrecorded, 0)
        left_out = f" Not counted: {on_the_line} still on the line at the end." if on_the_line else ""
        if true:
            yield _table_1("steps", "Table 1: success at each step (simulated)", true, _TRUE + left_out)
        if believed:
            name = "believed_steps" if true else "steps"
            yield _table_1(name, "Table 1: success at each step", believed, _BELIEVED + left_out)
        if rows:
            columns = (
                "Run",
                "Mosquito",
                "Slot",
                "Started (s)",
                "Fate",
                "Recovered at",
                "Controller's status",
            )
            note = "Fate is the simulator's truth, and the status is what the tree believed." if true else ""
            yield Table("mosquitoes", "The fate of each mosquito", columns, rows, note)


def _table_1(name: str, title: str, passages: list[Passage], note: str) -> Table:
    counts = Counter((index, n > 1) for passage in passages for index, n in enumerate(passage.worked_on))
    start = before = len(passages)
    rows: list[tuple[Any, ...]] = [(None, "Start", start, None, start, None, None)]
    for index, (step, node) in enumerate(STEPS.items()):
        first_time, recovered = counts[index, False], counts[index, True]
        total = first_time + recovered
        rates = 100 * total / before if before else None, 100 * total / start
        rows.append((node, step.capitalize(), first_time, recovered, total, *rates))
        before = total
    return Table(name, title, _COLUMNS, rows, note, bars=("Success", "Recovery"), labels=("Step",))


def _true_passage(record: dict[str, Any]) -> Passage:
    worked = {"approach": 1, **record["worked"]} if "pick" in record["tries"] else {}
    return _passage(worked, next((step for step in STEPS if step not in worked), None))


def _believed_passage(record: dict[str, Any]) -> Passage:
    tries, status = {"approach": 1, **record["tries"]}, record["status"]
    broken_off_at = [step for step in STEPS if step in tries][-1]
    never_tried = next((step for step in STEPS if step not in tries), None)
    return _passage(tries, never_tried if status == "OK" else _LOST_AT.get(status, broken_off_at))


def _passage(tries: dict[str, int], lost_at: str | None) -> Passage:
    passed = list(STEPS)[: None if lost_at is None else list(STEPS).index(lost_at)]
    return Passage(tuple(tries.get(step, 1) for step in passed))
