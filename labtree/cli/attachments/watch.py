"""Every run can be watched: from another terminal, and with --web in a browser."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from typing import TYPE_CHECKING

from labtree.cli.process import say
from labtree.language.problems import Position, refuse
from labtree.views.web.address import Address, read_address

if TYPE_CHECKING:
    from labtree.engine.run import Run


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--web", action="store_true", help="serve a page that shows and controls the run, and print its URL"
    )
    parser.add_argument(
        "--web-address",
        metavar="[HOST:]PORT",
        help="where that page listens; implies --web (default: a free port on 127.0.0.1)",
    )


def wants_real_time(arguments: Namespace) -> bool:
    return bool(arguments.web) or arguments.web_address is not None


def web_address(arguments: Namespace) -> Address | None:
    """None if no page is wanted."""
    if arguments.web_address is None:
        return Address() if arguments.web else None
    try:
        return read_address(arguments.web_address)
    except ValueError as error:
        refuse(Position("--web-address"), f"{error}.")


def open_page(stack: ExitStack, page: AbstractContextManager[str], address: Address) -> None:
    try:
        url = stack.enter_context(page)
    except OSError as error:
        refuse(Position("--web"), f"cannot serve the page on {address}: {error.strerror or error}.")
    say(f"Watch it at {url}")
    if not address.is_loopback:
        advice = "whoever can read the network's traffic can take control. An SSH tunnel is safer."
        say(f"--web-address: warning: the page is not encrypted, so {advice}", sys.stderr)


@contextmanager
def attach(run: Run, arguments: Namespace) -> Iterator[None]:
    from labtree.views.live.host import Host

    address = web_address(arguments)
    with ExitStack() as page, ExitStack() as listening:  # the page outlasts the run's last events
        try:
            host = listening.enter_context(closing(Host(run)))
        except OSError as error:
            if address:
                refuse(Position("--web"), f"this run cannot be watched: {error}.")
            say(f"warning: `labtree watch` will not find this run: {error}.", sys.stderr)
        if address:
            from labtree.views.web.companion import companion

            open_page(page, companion(host.card, address), address)
        yield
