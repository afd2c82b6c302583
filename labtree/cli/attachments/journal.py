"""The journal that every run writes."""

from __future__ import annotations

import errno
import os
import sys
import threading
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from labtree.cli.process import say
from labtree.language.problems import Position, refuse

if TYPE_CHECKING:
    from labtree.engine.run import Run

_DISK_FULL = (errno.ENOSPC, getattr(errno, "EDQUOT", errno.ENOSPC))


def add_arguments(parser: ArgumentParser) -> None:
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--journal",
        metavar="PATH",
        help="record the run in this new file, or in this folder (default: where `labtree runs` looks)",
    )
    choice.add_argument("--no-journal", action="store_true", help="do not record the run")


def wants_real_time(arguments: Namespace) -> bool:
    return False


@contextmanager
def attach(run: Run, arguments: Namespace) -> Iterator[Callable[[], None] | None]:
    started = datetime.now().astimezone()
    is_new = not (arguments.journal and os.path.isfile(arguments.journal))
    created = None if arguments.no_journal else _create(run, arguments.journal, started)
    if created is None:
        yield None
        return
    from labtree.views.journal import recorder, store

    path, descriptor = created
    journal = recorder.Recorder(run, descriptor, started, sys.argv[1:])
    pruning = threading.Thread(
        target=store.prune, args=(path.parent, path), name="labtree prune", daemon=True
    )
    if arguments.journal is None:
        pruning.start()
    try:
        with journal.recording():
            yield journal.finish
    finally:
        if pruning.is_alive():
            pruning.join(recorder.PATIENCE_SECONDS)
        with suppress(OSError):
            # The run never began, or the disk took nothing. Such a file would only be in the way.
            if is_new and path.is_file() and not (journal.has_events and path.stat().st_size):
                path.unlink()
        if journal.shortfall:
            say(f"warning: the journal {path} is not whole: {journal.shortfall}.", sys.stderr)
        elif journal.has_events and not getattr(arguments, "json", False) and sys.stdout.isatty():
            say(f"\nFor more: labtree report{'' if arguments.journal is None else f' {path}'}")


def _create(run: Run, wanted: str | None, started: datetime) -> tuple[Path, int] | None:
    from labtree.views.journal import store

    if wanted == "":
        refuse(Position("--journal"), "the path is empty.")
    place = store.folder() if wanted is None else Path(wanted)
    try:
        if wanted is None:
            place.mkdir(mode=0o700, parents=True, exist_ok=True)
        elif not (place.is_dir() or wanted.endswith(("/", os.sep))):
            return place, store.create_at(place)
        return store.create_in(place, run.workflow.name, not run.workflow.rig.real_devices, started)
    except OSError as error:
        if wanted is None or error.errno in _DISK_FULL:
            say(f"warning: this run has no journal: cannot write to {place}: {error.strerror}.", sys.stderr)
            return None
        if isinstance(error, FileExistsError):
            refuse(Position("--journal"), f"{place} exists, and a journal replaces nothing. Give a new name.")
        refuse(Position("--journal"), f"cannot write to {place}: {error.strerror}.")
