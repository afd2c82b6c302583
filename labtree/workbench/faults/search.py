"""Chooses the cases: every fault at every call site that some run reaches, then ways to what is left."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice

from labtree.language.faults import CANCEL, HANG
from labtree.outline import Entry
from labtree.workbench.faults.bench import Bench
from labtree.workbench.faults.cases import Blow, Case, answer, cases_for
from labtree.workbench.faults.layout import Branch

_TRIES_PER_BRANCH = 6
_MOST_FAULTS_TO_COMBINE = 6


class Search:
    def __init__(self, bench: Bench, sites: list[Entry], seeds: range) -> None:
        """Faults are put only at `sites`, apart from answers that lead to them."""
        self._bench = bench
        self._layout = layout = bench.layout
        self.sites = sites
        self._seeds = seeds
        self._tested: set[int] = set()
        self.branches = list(filter(self._is_in_reach, layout.branches))
        self.guards = list(filter(self._is_in_reach, layout.guards))

    def run(self) -> None:
        self._spread()
        # From the most natural way to the most contrived. Each is tried only for what the earlier ones left.
        self._try("other seeds", lambda: map(Case, self._seeds))
        for find in (self._persistent, self._all_at_once, self._late):
            self._try("harder faults", lambda: self._for_each_branch(find))  # noqa: B023
        while self._try("forced answers", self._forced_answers):
            pass
        self._try("pairs of faults", lambda: self._for_each_branch(self._pairs))

    def unreached(self) -> list[Entry]:
        return [site for site in self.sites if site.id not in self._tested]

    def never_ran(self, branches: Iterable[Branch]) -> list[Branch]:
        records = self._bench.records.values()
        return [branch for branch in branches if not any(branch.ran_in(each.trace) for each in records)]

    def _is_in_reach(self, branch: Branch) -> bool:
        """With `--only`, a handler for another leaf's code is not. One that nothing can reach still is."""
        layout = self._layout
        return self.sites == layout.sites or any(
            layout.why_dead(branch) or any(map(branch.takes, layout.codes_caused_by(site)))
            for site in self.sites
            if branch.protects(site.id)
        )

    def _spread(self) -> None:
        """A fault opens a handler, whose leaves get their faults in turn, and so on inward."""
        while True:
            cases: list[Case] = []
            ways = self._simplest_first()
            for site in self.unreached():
                for way in ways:
                    if site.id in (trace := self._bench.records[way].trace).calls:
                        self._tested.add(site.id)
                        # A forced answer at this very site would hide the faults that are added to it.
                        way = Case(way.seed, tuple(blow for blow in way.blows if blow.site != site))
                        cases += cases_for(site, way, trace, self._layout)
                        break
            if not self._bench.run("injecting faults", cases):
                return

    def _try(self, label: str, find: Callable[[], Iterable[Case]]) -> bool:
        """Whether there was anything new to try."""
        bench = self._bench
        if not self.unreached() and not self._open_branches():
            return False
        new = bench.run(label, find())
        for case in new:  # a guess may hold faults that played no part
            record = bench.records[case]
            if record.unstruck:
                struck = [blow for index, blow in enumerate(case.blows) if index not in record.unstruck]
                bench.guesses.add(case)
                bench.records.setdefault(Case(case.seed, tuple(struck)), replace(record, unstruck=()))
        self._spread()
        return bool(new)

    def _simplest_first(self) -> list[Case]:
        bench = self._bench
        return sorted(
            bench.cases(),
            key=lambda case: (not bench.is_clean(case), len(case.blows), bench.outcome(case) != "recovered"),
        )

    def _open_branches(self) -> list[Branch]:
        return [each for each in self.never_ran(self.branches) if not self._layout.why_dead(each)]

    def _for_each_branch(self, find: Callable[[Branch, list[Case]], Iterable[Case]]) -> Iterator[Case]:
        """`find` gets the cases that strike what the branch protects, those with a code of its own first."""
        ways = [case for case in self._simplest_first() if 0 < len(case.blows) <= _MOST_FAULTS_TO_COMBINE]
        for branch in self._open_branches():
            near = [way for way in ways if branch.protects(way.blows[-1].site.id)]
            near = [way for way in near if all(blow.what != CANCEL for blow in way.blows)]
            near.sort(key=lambda way: (not branch.takes(way.blows[-1].code), not way.blows[-1].persists))
            new = (case for case in find(branch, near) if case not in self._bench.records)
            yield from islice(new, _TRIES_PER_BRANCH)

    def _persistent(self, branch: Branch, near: list[Case]) -> Iterable[Case]:
        """An inner retry gets past each fault that comes only once."""
        return dict.fromkeys(
            Case(case.seed, tuple(blow._replace(persists=True) for blow in case.blows)) for case in near
        )

    def _all_at_once(self, branch: Branch, near: list[Case]) -> Iterator[Case]:
        """A `parallel` that needs any one child fails only when all of them do."""
        by_site: dict[Entry, Blow] = {}
        for blow in (case.blows[-1]._replace(persists=True, call=1) for case in near):
            is_cleanup = any(entry.role == "always" for entry in self._layout.upward(blow.site.id))
            if (
                not is_cleanup
                and blow.site.kind == "action"
                and (blow.what != HANG or branch.takes("TIMEOUT"))
            ):
                by_site.setdefault(blow.site, blow)
        if by_site:
            lead = [blow for blow in near[0].blows[:-1] if blow.site not in by_site]
            yield Case(near[0].seed, (*lead, *by_site.values()))

    def _late(self, branch: Branch, near: list[Case]) -> Iterator[Case]:
        """A handler may ask how far the work has come."""
        for case in near:
            way, blow = Case(case.seed, case.blows[:-1]), case.blows[-1]
            if way in self._bench.records:
                yield way.adding(
                    blow._replace(call=self._bench.records[way].trace.calls.get(blow.site.id, 1))
                )

    def _pairs(self, branch: Branch, near: list[Case]) -> Iterator[Case]:
        """A handler may depend on what another has done, such as giving up a sensor."""
        ways = [case for case in self._simplest_first() if case.blows and self._bench.is_clean(case)]
        here = branch.uses[0].node
        for other in sorted(self._layout.branches, key=lambda other: abs(other.uses[0].node - here)):
            way = next((way for way in ways if other.ran_in(self._bench.records[way].trace)), None)
            if way is not None and near:
                taken = [blow.site for blow in near[0].blows]
                lead = [blow for blow in way.blows if blow.site not in taken]
                yield Case(near[0].seed, (*lead, *near[0].blows))

    def _forced_answers(self) -> Iterator[Case]:
        """Makes the `if` above something unreached turn true, or that of an earlier alternative false."""
        layout, ways = self._layout, self._simplest_first()
        reached = self._bench.reached()
        targets = [site.id for site in self.unreached()]
        targets += [use.node for branch in self._open_branches() for use in branch.uses]
        for target in targets:
            gate = layout.gate_of(target, reached)
            if gate is None or gate.id == target:
                continue
            way = next((way for way in ways if gate.id in self._bench.records[way].trace.reached), None)
            taken = [blow.site for blow in way.blows] if way else []
            blows = [
                Blow(site, answer(site, is_true, layout))
                for site, is_true in layout.answers_past(gate, target)
                if site not in taken and site.id != target
            ]
            if way is not None and blows and len(way.blows) <= _MOST_FAULTS_TO_COMBINE:
                yield way.adding(*blows)
