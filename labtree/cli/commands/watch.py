"""Watch and control a run on this machine, or replay a journal.

With no argument it attaches to your run, or waits for one. Quitting leaves the run going. The exit code is
0 unless the input is bad (2), the run vanished without a result (1), or you press Ctrl-C (130).
"""

from __future__ import annotations

import os
import sys
import time
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, NoReturn

from labtree.cli.arguments import add_leaves
from labtree.cli.attachments.watch import add_arguments, open_page, web_address
from labtree.cli.process import say, write
from labtree.extras import require
from labtree.language.problems import Position, refuse
from labtree.views.live import directory
from labtree.views.live.directory import Card
from labtree.views.prompt import has_keyboard
from labtree.views.text import columns, duration, one_line
from labtree.views.web.address import Address

if TYPE_CHECKING:
    from labtree.views.live.remote import Remote

_HERE = Position("labtree watch")
_POLL = 0.1


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "run",
        nargs="?",
        metavar="RUN|JOURNAL",
        help="a run's process id, tree name or tree file; or, with --web, a journal to replay",
    )
    add_arguments(parser)
    add_leaves(parser)


def execute(arguments: Namespace) -> int:
    address, wanted = web_address(arguments), arguments.run
    if address:
        require("aiohttp", "web")
    if journal := _journal(wanted):
        if not address:
            refuse(
                Position(wanted), "a journal is replayed in the browser: add --web, or use `labtree report`."
            )
        _replay(journal, arguments.leaves, address)
    if arguments.leaves:
        refuse(Position("--leaves"), "it gives a replay its panels. A live run brings its own.")
    # All imported before the wait, since a run that starts waits only briefly for its watcher.
    from labtree.cli.terminal import is_interactive
    from labtree.views.console.watching import watch_as_lines, watch_on_screen
    from labtree.views.live.remote import Remote

    card, has_screen = _find(wanted), is_interactive() and has_keyboard()
    try:
        remote = Remote(card, attends=has_screen or address is not None)
    except OSError as error:
        refuse(_HERE, f"cannot attach to {one_line(card.name)} ({card.pid}): {error.strerror or error}.")
    with closing(remote):
        say(f"Watching {one_line(card.name)} (process {card.pid}).")
        try:
            if address:
                _serve(remote, address)
            elif has_screen:
                watch_on_screen(remote)
            else:
                watch_as_lines(remote, say)
        except KeyboardInterrupt:  # the operator may believe that this has stopped the robot
            _sum_up(remote)
            raise
        return _sum_up(remote)


def _journal(wanted: str | None) -> str | None:
    """The file that `wanted` names, unless it names a run."""
    from labtree.views.journal.store import find

    if wanted is None or wanted.endswith((".yaml", ".yml")) or _running(wanted):
        return None
    path = find(wanted)
    return str(path) if path.is_file() or path.suffix == ".mcap" or os.path.dirname(wanted) else None


def _running(wanted: str | None) -> list[Card]:
    try:
        cards = directory.running()
    except OSError as error:
        refuse(_HERE, f"cannot look for runs: {error}.")
    file = wanted and os.path.realpath(wanted)
    return [card for card in cards if wanted in (None, str(card.pid), card.name) or card.file == file]


def _find(wanted: str | None) -> Card:
    cards = _running(wanted)
    if not cards and wanted and wanted.isdecimal():
        refuse(_HERE, f"process {wanted} is no run of yours.")
    if not cards:
        directory.announce_watcher()
        say(f"Waiting for a run{f' of {one_line(wanted)}' if wanted else ''}. Ctrl-C gives up.")
    while not cards:
        directory.announce_watcher()
        time.sleep(_POLL)
        cards = _running(wanted)
    return cards[0] if len(cards) == 1 else _choose(cards)


def _choose(cards: list[Card]) -> Card:
    rows = [
        (str(number), str(card.pid), card.name, duration(round(time.time() - card.started)), card.folder)
        for number, card in enumerate(cards, 1)
    ]
    say("\n".join(["There are several runs:", *columns([("", "process", "tree", "age", "folder"), *rows])]))
    while has_keyboard():
        write(f"Which one (1-{len(cards)})? ")
        if not (typed := sys.stdin.readline()):
            break
        for number, card in enumerate(cards, 1):
            if typed.strip() in (str(number), str(card.pid)):
                return card
    return refuse(_HERE, f"name one, as in: labtree watch {cards[0].pid}")


def _serve(remote: Remote, address: Address) -> None:
    from labtree.views.web.server import serving

    with ExitStack() as stack:
        open_page(stack, serving(lambda: remote, remote.panels, address), address)
        say("Ctrl-C closes the page and leaves the run going.")
        while not remote.is_over.wait(_POLL):  # an endless wait would not hear Ctrl-C on Windows
            pass


def _replay(path: str, leaves: list[str], address: Address) -> NoReturn:
    from labtree.language.importing import importer
    from labtree.views.journal.reader import Journal
    from labtree.views.live.panels import recorded_panels
    from labtree.views.web.replay import Recording, Replay
    from labtree.views.web.server import serving

    journal = Journal(path)
    with importer() as importing:
        trusted = [importing.load(name, os.curdir, Position("--leaves")) for name in leaves]
    panels = recorded_panels(journal.description, trusted)
    recording = Recording(journal.description, list(journal.events()), panels)
    with ExitStack() as stack:
        open_page(stack, serving(lambda: Replay(recording), panels, address), address)
        say("Ctrl-C ends the replay.")
        while True:
            time.sleep(60)


def _sum_up(remote: Remote) -> int:
    from labtree.views.live.ending import ending

    if finished := remote.scene.state.finished:
        say("\n".join(ending(remote.description, finished)))
    elif remote.is_over.is_set():
        say(remote.trouble, sys.stderr)
        return 1
    else:
        say("The run goes on.")
    return 0
