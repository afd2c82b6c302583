"""One `labtree faults` from start to end."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from labtree.language.problems import Position, hint, refuse
from labtree.language.raw import canonical
from labtree.language.workflow import Workflow
from labtree.outline import Entry
from labtree.workbench.faults import limits
from labtree.workbench.faults.baseline import run_baseline
from labtree.workbench.faults.bench import Bench
from labtree.workbench.faults.findings import Findings, findings_of
from labtree.workbench.faults.layout import Layout
from labtree.workbench.faults.search import Search
from labtree.workbench.job import DEFAULT_WALL_LIMIT, Job, checked
from labtree.workbench.pool import Pool
from labtree.workbench.progress import Progress


class Options(NamedTuple):
    seeds: int
    only: Sequence[str] = ()
    wall_limit: float | None = None


def find_faults(
    job: Job, options: Options, pool: Pool, progress: Progress, on_load: Callable[[Workflow], None]
) -> Findings:
    max_time = job.max_time
    job, workflow = checked(job)
    on_load(workflow)
    # Every run has a limit, which is a node above the root, so the outline is the same in all of them.
    job = job._replace(
        max_time=max_time or limits.LONGEST_BASELINE + limits.patience(workflow),
        wall_limit=options.wall_limit or DEFAULT_WALL_LIMIT,
    )
    layout = Layout(job.load())
    sites = _chosen_sites(layout, options.only)
    bench, seeds = Bench(job, layout, pool, progress), range(job.seed, job.seed + options.seeds)
    baseline = run_baseline(bench, workflow, seeds, max_time, options.wall_limit)
    search = Search(bench, sites, seeds)
    search.run()
    return findings_of(bench, baseline, search)


def _chosen_sites(layout: Layout, only: Sequence[str]) -> list[Entry]:
    names = {
        site: {name for each in layout.upward(site.id) for name in _names(each)} for site in layout.sites
    }
    known = sorted(set().union(*names.values()))
    wanted = set(map(canonical, only))
    for name in sorted(wanted.difference(known)):
        refuse(Position("--only"), f"the tree calls no leaf in or by the name '{name}'.{hint(name, known)}")
    return [site for site in layout.sites if not wanted or wanted & names[site]]


def _names(entry: Entry) -> list[str]:
    return [name for name in (entry.calls, entry.label) if name and name != entry.kind]
