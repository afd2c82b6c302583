"""A case is a seed and the faults to inject. This also says which faults each call site gets."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from labtree.language.faults import CANCEL, HANG, TRUE
from labtree.outline import Entry
from labtree.workbench.faults.layout import Layout
from labtree.workbench.record import Trace


class Blow(NamedTuple):
    """One fault at one call site."""

    site: Entry
    what: str
    call: int = 1
    persists: bool = False
    after: float = 0

    def __str__(self) -> str:
        """As `--fail` takes it."""
        when = f"@{self.call}{'+' * self.persists}"
        when = {"@1": "", "@1+": "@all"}.get(when, when)
        after = f"+{self.after:.3g}s" if self.after else ""
        return f"{self.site.calls}#{self.site.site}:{self.what}{after}{when}"

    @property
    def code(self) -> str:
        """What the tree can make of it."""
        return "TIMEOUT" if self.what == HANG else self.what


class Case(NamedTuple):
    seed: int
    blows: tuple[Blow, ...] = ()
    """The last is the one under test. Those before it lead there."""

    def adding(self, *blows: Blow) -> Case:
        return Case(self.seed, (*self.blows, *blows))


def cases_for(site: Entry, way: Case, trace: Trace, layout: Layout) -> Iterator[Case]:
    """`way` reaches the site, and `trace` is of its run."""
    for code in layout.raised_codes(site):
        yield way.adding(Blow(site, code))
        yield way.adding(Blow(site, code, persists=True))
    if site.waits:
        call, seconds = trace.first_wait.get(site.id, (1, 0.0))
        yield way.adding(Blow(site, HANG))
        yield way.adding(Blow(site, CANCEL, call, after=seconds / 2))
    if site.kind == "condition":
        yield from _wrong_answers(site, way, trace, layout)


def answer(site: Entry, is_true: bool, layout: Layout) -> str:
    """The fault that makes a condition say so."""
    return TRUE if is_true else layout.workflow.leaves[site.calls].false_code or ""


def _wrong_answers(site: Entry, way: Case, trace: Trace, layout: Layout) -> Iterator[Case]:
    """The answer that makes the test fail. For an `if` neither answer is a failure, so it gets none here."""
    question, is_inverted = layout.question_of(site)
    what = answer(site, is_inverted, layout)
    if question == "until":  # once would be no fault, but only a moment's delay
        yield way.adding(Blow(site, what, persists=True))
    elif question == "guard":
        # A door that stays open is also open for a handler which waits for it to shut.
        echoes = [
            Blow(other, what, persists=True)
            for other in layout.sites
            if (other.calls, other.detail) == (site.calls, site.detail) and other.id not in trace.calls
        ]
        middle = trace.calls.get(site.id, 0) // 2 + 1
        for call in dict.fromkeys((1, middle)):
            yield way.adding(Blow(site, what, call))
            yield way.adding(*echoes, Blow(site, what, call, persists=True))
        for code in layout.raised_codes(site) if middle > 1 else ():
            yield way.adding(Blow(site, code, middle))
            yield way.adding(Blow(site, code, middle, persists=True))
    elif not question:
        yield way.adding(Blow(site, what))
        yield way.adding(Blow(site, what, persists=True))
