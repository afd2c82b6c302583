"""What a search has found, with cases that have one cause put together."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple, get_args

from labtree.language.faults import HANG
from labtree.outline import Entry
from labtree.views.text import place
from labtree.workbench.faults.baseline import Baseline
from labtree.workbench.faults.bench import Bench, Outcome
from labtree.workbench.faults.cases import Case
from labtree.workbench.faults.layout import Branch, Layout
from labtree.workbench.faults.search import Search
from labtree.workbench.record import WALL_LIMIT, Record

OUTCOMES: tuple[Outcome, ...] = get_args(Outcome)

_NUMBER = re.compile(r"0x[0-9a-f]+|-?\d[\d.]*")


class Tested(NamedTuple):
    case: Case
    record: Record
    outcome: Outcome
    ending: Outcome
    """The outcome, leaving violations aside."""
    command: str


class Finding(NamedTuple):
    outcome: Outcome
    title: str
    cases: list[Tested]
    """The simplest first."""


@dataclass(frozen=True)
class Findings:
    layout: Layout
    baseline: Baseline
    is_endless: bool
    time_limit: float
    cases: list[Tested]
    branches: list[Branch]
    never_ran: list[Branch]
    never_tripped: list[Branch]
    sites: list[Entry]
    unreached: list[Entry]
    reached: set[int]

    @property
    def outcomes(self) -> Counter[Outcome]:
        return Counter(tested.outcome for tested in self.cases)

    @property
    def bugs(self) -> int:
        """With those that also caused a violation."""
        return sum(tested.ending == "bug" for tested in self.cases)

    @property
    def coverage(self) -> float:
        return 1 - len(self.never_ran) / len(self.branches) if self.branches else 1.0

    def grouped(self) -> list[Finding]:
        """All that did not end well, the worst first."""
        groups: dict[tuple[Outcome, str], Finding] = {}
        for tested in sorted(self.cases, key=lambda tested: len(tested.case.blows)):
            is_serious = tested.ending in ("bug", "stuck")
            for outcome in dict.fromkeys([tested.outcome, *[tested.ending] * is_serious]):
                if outcome not in ("recovered", "cancelled"):
                    key, title = self._cause(outcome, tested)
                    groups.setdefault((outcome, key), Finding(outcome, title, [])).cases.append(tested)
        return sorted(groups.values(), key=lambda finding: OUTCOMES.index(finding.outcome))

    def as_json(self) -> dict[str, Any]:
        outcomes = self.outcomes
        return {
            "cases": len(self.cases),
            "violations": outcomes["violation"],
            "bugs": self.bugs,
            "stuck": sum(tested.ending == "stuck" for tested in self.cases),
            "coverage": self.coverage,
            "outcomes": {outcome: outcomes[outcome] for outcome in OUTCOMES},
            "findings": [
                {"outcome": outcome, "title": title, "cases": len(cases), "command": cases[0].command}
                for outcome, title, cases in self.grouped()
            ],
            "never_ran": [_located(each.label, each.path, *each.at[:2]) for each in self.never_ran],
            "never_tripped": [_located(each.label, each.path, *each.at[:2]) for each in self.never_tripped],
            "not_reached": [
                _located(f"{site.calls}#{site.site}", site.path, site.file, site.line)
                for site in self.unreached
            ],
            "results": [
                {
                    "seed": case.seed,
                    "faults": list(map(str, case.blows)),
                    "outcome": outcome,
                    "code": None if ending == "recovered" else record.code or None,
                    "command": command,
                }
                for case, record, outcome, ending, command in self.cases
            ],
        }

    def _cause(self, outcome: Outcome, tested: Tested) -> tuple[str, str]:
        """What the cases of one finding share, and its title."""
        record, blows = tested.record, tested.case.blows
        where = (
            f"{blows[-1].site.calls} at {place(blows[-1].site.file, blows[-1].site.line)}" if blows else ""
        )
        failure = f"{record.message}{f' ({record.place})' * bool(record.place)}"
        if outcome == "violation":
            is_usual = not blows or record.violations <= self.baseline.record.violations
            title = "; ".join(record.violation_notes) or (
                "even without a fault" if is_usual else f"after a fault in {where}"
            )
            title += ", with the emergency stop" * (tested.ending == "emergency stop")
            return _NUMBER.sub("", title) if record.violation_notes else title, title
        if outcome == "bug":
            return record.place.partition(",")[0] + _NUMBER.sub("", record.message), failure
        is_hang = bool(blows) and blows[-1].what == HANG and record.code != WALL_LIMIT
        if outcome == "stuck" and is_hang and not self.layout.has_timeout(blows[-1].site):
            title = f"nothing ends a hang of {where}: it needs a timeout"
        elif outcome == "stuck":
            title = failure if record.code == WALL_LIMIT else record.message
            title = f"after a fault in {where}: {title}" if blows else title
            return where or title, title
        elif outcome == "emergency stop":
            title = failure if record.code == "HALT_FAILED" else f"the clean-up at {record.place} failed"
        else:
            title = record.code if outcome == "failed" else where
        return title, title


def findings_of(bench: Bench, baseline: Baseline, search: Search) -> Findings:
    return Findings(
        bench.layout,
        baseline,
        bench.endless_baseline is not None,
        bench.job.max_time or 0,
        [
            Tested(case, bench.records[case], bench.outcome(case), bench.ending(case), bench.command(case))
            for case in bench.cases()
            if case.blows or not bench.is_clean(case)
        ],
        search.branches,
        search.never_ran(search.branches),
        search.never_ran(search.guards),
        search.sites,
        search.unreached(),
        bench.reached(),
    )


def _located(what: str, path: str, file: str, line: int) -> dict[str, Any]:
    return {"what": what, "path": path, "file": file, "line": line}
