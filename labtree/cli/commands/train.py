"""Train a workflow's networks, on the simulator or on your own data, and score them on held-out examples."""

from __future__ import annotations

import sys
import tempfile
from argparse import REMAINDER, ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from labtree.cli.arguments import add_seed
from labtree.cli.process import say
from labtree.language.problems import Position, hint, refuse
from labtree.perception.training import BadData, Job, Score, Trainer, positive
from labtree.views.text import columns

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

MOST_PROBLEMS = 20


def configure(parser: ArgumentParser) -> None:
    # A trainer is imported only once it is chosen, because it may need an extra that is not installed.
    parser.add_argument("workflow", metavar="WORKFLOW", help=f"one of: {', '.join(_registered())}")
    parser.add_argument("options", nargs=REMAINDER, metavar="...", help="see: labtree train WORKFLOW --help")


def execute(arguments: Namespace) -> int:
    trainer = _trainer(arguments.workflow)
    parser = _parser(arguments.workflow, trainer)
    options = parser.parse_args(arguments.options)
    if options.seed < 0:
        parser.error(f"argument --seed: must be 0 or more, not {options.seed}")
    out: Path = options.out
    _require_free(out)
    try:
        scratch = tempfile.TemporaryDirectory(prefix=".training-", dir=out.parent)
    except OSError as error:
        refuse(Position(str(out.parent)), f"cannot write there: {error.strerror}.")
    with scratch as folder:
        job = Job(
            out=Path(folder, out.name),
            data=tuple(options.data),
            fine_tune=options.fine_tune or options.weights is not None,
            weights=options.weights,
            steps=options.steps,
            seed=options.seed,
            options=options,
            track=_track,
        )
        try:
            scores = trainer.train(job)
        except BadData as error:
            say(_listed(error.problems), sys.stderr)
            return 2
        while out.exists():  # it appeared meanwhile, and neither file may be lost
            out = out.with_stem(f"{out.stem}-new")
        job.out.rename(out)
    say("\n".join([*_table(scores), f"Wrote {out}"]))
    return 0


def _registered() -> dict[str, EntryPoint]:
    from importlib.metadata import entry_points

    return dict(sorted({entry.name: entry for entry in entry_points(group="labtree.trainers")}.items()))


def _trainer(workflow: str) -> Trainer:
    registered = _registered()
    if workflow not in registered:
        advice = hint(workflow, registered, "There are")
        refuse(Position("labtree train"), f"there is no trainer for '{workflow}'.{advice}")
    kind = registered[workflow].load()
    if not (isinstance(kind, type) and issubclass(kind, Trainer)):
        refuse(Position(registered[workflow].value), "a trainer must be a subclass of Trainer.")
    return kind()


def _parser(workflow: str, trainer: Trainer) -> ArgumentParser:
    parser = ArgumentParser(f"labtree train {workflow}", description=trainer.__doc__, allow_abbrev=False)
    parser.add_argument(
        "--out",
        type=Path,
        default=Path(workflow + trainer.suffix),
        metavar="PATH",
        help="where to put the weights; nothing is overwritten (default: %(default)s)",
    )
    parser.add_argument(
        "--data", type=Path, action="append", default=[], metavar="PATH", help="your own data (repeatable)"
    )
    parser.add_argument("--fine-tune", action="store_true", help="start from the shipped weights")
    parser.add_argument("--from", dest="weights", type=Path, metavar="PATH", help="start from these weights")
    parser.add_argument("--steps", type=positive(int), metavar="N", help="how many batches to train on")
    add_seed(parser)
    trainer.add_arguments(parser)
    return parser


def _require_free(out: Path) -> None:
    if out.exists() or out.is_symlink():
        refuse(Position(str(out)), "it exists already. Remove it, or give another --out.")


def _track(count: int, label: str) -> Iterator[int]:
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import track

        yield from track(range(count), f"{label:10}", console=Console(stderr=True))
        return
    for done in range(1, count + 1):
        yield done - 1
        if 10 * done // count > 10 * (done - 1) // count:  # a log gets a line for each tenth
            say(f"{label} {done}/{count}", sys.stderr)


def _listed(problems: tuple[str, ...]) -> str:
    more = len(problems) - MOST_PROBLEMS
    return "\n".join([*problems[:MOST_PROBLEMS], *([f"and {more} more problems"] if more > 0 else [])])


def _table(scores: list[Score]) -> Iterator[str]:
    for data in dict.fromkeys(score.data for score in scores):
        yield f"Held out from {data}"
        yield from columns(
            [
                (score.name, f"{score.value:6.2f} {score.unit:3} of {score.examples}")
                for score in scores
                if score.data == data
            ]
        )
