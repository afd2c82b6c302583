"""The findings as `labtree faults` prints them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator

from labtree.views.text import columns, counted, duration, one_line, place
from labtree.workbench.faults.bench import Outcome
from labtree.workbench.faults.findings import OUTCOMES, Finding, Findings, Tested
from labtree.workbench.faults.layout import Branch

_MEANINGS: dict[Outcome, str] = {
    "violation": "the simulator saw something unsafe",
    "bug": "an exception, an error in an expression, or a crash",
    "stuck": "no end within the time limit",
    "emergency stop": "the clean-up failed and the emergency stop took over",
    "failed": "ended in failure, and cleaned up",
    "cancelled": "halted in mid-action, and cleaned up",
    "recovered": "ended in success",
    "not struck": "the call that was to fail never came",
}
_HEADINGS: dict[Outcome, str] = {
    "violation": "Violations",
    "bug": "Bugs",
    "stuck": "Stuck",
    "emergency stop": "Emergency stops",
    "failed": "Ended in failure",
    "not struck": "Faults that never struck",
}
_SERIOUS = ("violation", "bug", "stuck")
_MOST_SERIOUS, _MOST_OTHERS, _MOST_LEAVES = 20, 6, 6


def lines(findings: Findings, shows_all: bool) -> Iterator[str]:
    """The least important comes first, so that the worst and the totals stay on the screen."""
    if shows_all:
        yield from ["Cases", *columns(map(_case_row, findings.cases)), ""]
    grouped = findings.grouped()
    for outcome in reversed(_HEADINGS):
        group = [finding for finding in grouped if finding.outcome == outcome]
        most = len(group) if shows_all else _MOST_SERIOUS if outcome in _SERIOUS else _MOST_OTHERS
        shown = _in_full(group[:most]) if outcome in _SERIOUS else _in_brief(group[:most])
        more = [f"  … and {len(group) - most} more, which --all shows"] * (len(group) > most)
        yield from _section(_HEADINGS[outcome], [*shown, *more])
    yield from _section("Call sites that no run reached, so they got no faults", _unreached(findings))
    yield from _section("Guards that never tripped", _branches(findings, findings.never_tripped))
    yield from _section("Recovery branches that never ran", _branches(findings, findings.never_ran))
    yield from _section("Notes", [f"  {one_line(note)}" for note in _notes(findings)])
    yield from _totals(findings)


def percent(share: float) -> str:
    """Rounded down, so that only all is 100%."""
    return f"{math.floor(share * 1000 + 1e-9) / 10:g}%"


def _section(heading: str, body: list[str]) -> list[str]:
    return [heading, *body, ""] if body else []


def _case_row(tested: Tested) -> tuple[str, ...]:
    return tested.outcome, "" if tested.ending == "recovered" else tested.record.code, tested.command


def _in_full(group: list[Finding]) -> Iterator[str]:
    for _, title, cases in group:
        leaves = list(
            dict.fromkeys(tested.case.blows[-1].site.calls for tested in cases if tested.case.blows)
        )
        named = _some(leaves)
        causes = [
            *["without a fault"] * (not cases[0].case.blows),
            *[f"with faults in {named}"] * bool(named),
        ]
        yield f"  {one_line(title)}"
        if len(cases) > 1:
            yield f"    {len(cases)} cases, {one_line(' and '.join(causes))}"
        yield f"    {one_line(cases[0].command)}"


def _in_brief(group: list[Finding]) -> list[str]:
    return columns((title, counted(len(cases), "case"), cases[0].command) for _, title, cases in group)


def _unreached(findings: Findings) -> list[str]:
    """By the node that did not let a run in."""
    layout, by_gate = findings.layout, defaultdict(list)
    for site in findings.unreached:
        by_gate[layout.gate_of(site.id, findings.reached) or layout.outline[0]].append(site)
    unreached = set(findings.unreached)
    tested = {layout.workflow.nodes[site.id].spec for site in findings.sites if site not in unreached}
    rows = []
    for gate, sites in by_gate.items():
        are_copies = all(layout.workflow.nodes[site.id].spec in tested for site in sites)
        names = _some([f"{site.calls}#{site.site}" for site in sites])
        what = f"{counted(len(sites), 'site')}, whose YAML was tested elsewhere" if are_copies else names
        rows.append((f"in the {gate.kind} at {place(gate.file, gate.line)}", gate.path, what))
    return columns(rows)


def _some(names: list[str]) -> str:
    rest = len(names) - _MOST_LEAVES
    return ", ".join(names[:_MOST_LEAVES]) + f" and {rest} more" * (rest > 0)


def _branches(findings: Findings, branches: list[Branch]) -> list[str]:
    return columns(
        (branch.label, place(branch.at.file, branch.at.line), branch.path, findings.layout.why_dead(branch))
        for branch in branches
    )


def _notes(findings: Findings) -> Iterator[str]:
    baseline, workflow = findings.baseline, findings.layout.workflow
    if findings.is_endless:
        yield "Even without a fault the run lasts until --max-time. A case still at work then has recovered."
    elif baseline.record.ending != "success":
        yield (
            f"Even without a fault the run ends with {baseline.record.code} ({baseline.record.place}) on "
            "this seed, and no other that was tried went well. A case may fail for that reason alone."
        )
    if not baseline.is_repeatable:
        yield (
            "Two runs with the same seed differed, so a command may not repeat its case. "
            "Use the virtual clock, and take all randomness from `context.seed`."
        )
    if "violations" not in baseline.record.metrics:
        yield "No device reports the metric `violations`, so nothing unsafe could be seen."
    leaves = workflow.leaves
    silent = {site.calls for site in findings.sites if site.kind == "action" and not site.codes}
    if names := sorted(
        name for name in silent if leaves[name].fails is None and not leaves[name].codes_of_call
    ):
        yield f"These declare no codes, and got FAILED and what the tree expects: {', '.join(names)}."


def _totals(findings: Findings) -> Iterator[str]:
    outcomes, sites, baseline = findings.outcomes, len(findings.sites), findings.baseline
    yield (
        f"{one_line(findings.layout.workflow.name)}: {counted(len(findings.cases), 'case')} at "
        f"{sites - len(findings.unreached)} of {counted(sites, 'call site')} "
        f"(simulated, seed {baseline.case.seed}, time limit {duration(findings.time_limit)})"
    )
    width = len(str(max(outcomes.values(), default=0)))
    yield from columns(
        (outcome, str(outcomes[outcome]).rjust(width), _MEANINGS[outcome])
        for outcome in reversed(OUTCOMES)
        if outcomes[outcome] or outcome != "not struck"
    )
    total = len(findings.branches)
    ran = (
        f"{total - len(findings.never_ran)} of {total} branch{'es' * (total != 1)} ran"
        if total
        else "there are no branches"
    )
    yield f"Recovery coverage: {percent(findings.coverage)} ({ran})"
