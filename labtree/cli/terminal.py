"""Shows a run where it was started, and takes the answers to its questions."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING

from labtree import events
from labtree.cli.process import write
from labtree.engine.run import Run
from labtree.views.follower import following
from labtree.views.lines import Lines
from labtree.views.prompt import Prompt, has_keyboard

if TYPE_CHECKING:
    from labtree.views.dashboard import Dashboard

_CAPACITY = 500_000


def is_interactive() -> bool:
    return sys.stdout.isatty() and os.environ.get("TERM") != "dumb"


@contextmanager
def shown_on_terminal(run: Run, is_quiet: bool) -> Iterator[None]:
    view = _view(run, is_quiet)
    with ExitStack() as presence:
        if has_keyboard():
            presence.enter_context(run.attended())
        prompt = Prompt(run.answer, presence.close, partial(write, stream=sys.stderr))

        def take(batch: list[events.Event]) -> None:
            prompt.note(batch)
            with suppress(OSError):  # the terminal has hung up
                view.show(batch, prompt.is_asking)
            prompt.converse()

        kinds = view.kinds and (*view.kinds, events.Asked, events.Answered)
        try:
            with following(run.events.subscribe(kinds, _CAPACITY), take, view.period, "terminal"):
                yield
        finally:
            with suppress(OSError):
                view.close()


def _view(run: Run, is_quiet: bool) -> Lines | Dashboard:
    if is_quiet or not is_interactive():
        return Lines(run.outline, partial(write, stream=sys.stdout), is_quiet)
    from labtree.views.dashboard import Dashboard

    return Dashboard(run.workflow.name, run.outline)
