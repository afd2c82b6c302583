"""List past runs, newest first. `labtree report` explains them."""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from labtree.cli.process import say, write
from labtree.views.text import columns, counted, duration

if TYPE_CHECKING:
    from labtree.views.journal.listing import Listed

_SHOWN = 20


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--all", action="store_true", help=f"not only the latest {_SHOWN}")
    parser.add_argument("--json", action="store_true", help="print all of them as JSON")


def execute(arguments: Namespace) -> int:
    from labtree.views.journal import store
    from labtree.views.journal.listing import listed

    paths = store.kept(store.folder())
    runs = [listed(path) for path in paths[: None if arguments.all or arguments.json else _SHOWN]]
    if arguments.json:
        rows = [
            run._asdict() | {"journal": str(run.journal), "started": run.started and run.started.isoformat()}
            for run in runs
        ]
        write(json.dumps(rows) + "\n")
    elif not runs:
        say(f"No runs yet in {store.folder()}. Try: labtree run mosquito")
    else:
        lines = columns(
            [("Started", "Tree", "Seed", "Rig", "Status", "Time", "Journal"), *map(_row, runs)], ""
        )
        more = f"; --all lists the other {len(paths) - len(runs)}" if len(paths) > len(runs) else ""
        say("\n".join([*lines, "", f"{counted(len(paths), 'journal')} in {store.folder()}{more}"]))
    return 0


def _row(run: Listed) -> tuple[str, ...]:
    return (
        f"{run.started:%Y-%m-%d %H:%M:%S}" if run.started else "-",
        run.tree or "-",
        "-" if run.seed is None else str(run.seed),
        {True: "simulated", False: "real", None: "-"}[run.simulated],
        f"{run.status} {run.code}" if run.code else run.status,
        "-" if run.elapsed is None else duration(run.elapsed),
        run.journal.name,
    )
