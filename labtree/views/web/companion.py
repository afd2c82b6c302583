"""The page of `labtree run --web`. It has a process of its own, so that no browser competes with the tree."""

from __future__ import annotations

import json
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import labtree
from labtree.extras import MissingExtra, require
from labtree.processes import APART
from labtree.views.live.directory import Card
from labtree.views.web.address import Address

_TIME_TO_END = 3.0


@contextmanager
def companion(card: Card, address: Address) -> Iterator[str]:
    """Gives the URL once the page is attached. Raises `OSError` or `MissingExtra`."""
    process = subprocess.Popen(
        [sys.executable, "-m", __name__],
        cwd=Path(labtree.__file__).parents[1],  # where no file of the user's can shadow a module
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        **APART,  # the page, with its emergency stop, must outlast a halt by Ctrl-C
    )
    assert process.stdin and process.stdout
    try:
        print(json.dumps([card, address]), file=process.stdin, flush=True)  # others can read a command line
        answer = json.loads(process.stdout.readline() or '{"error": "its server did not start"}')
        if "url" not in answer:
            raise MissingExtra(answer["missing"]) if "missing" in answer else OSError(answer["error"])
        yield answer["url"]
    finally:
        with suppress(OSError):
            process.stdin.close()
        process.stdout.close()
        with suppress(subprocess.TimeoutExpired):
            process.wait(_TIME_TO_END)
        process.kill()
        process.wait()


def _main() -> None:
    card, address = json.loads(sys.stdin.readline())
    with ExitStack() as stack:
        try:
            require("aiohttp", "web")
            from labtree.views.live.remote import Remote
            from labtree.views.web.server import serving

            remote = Remote(Card(*card), attends=True)
            answer = {"url": stack.enter_context(serving(lambda: remote, remote.panels, Address(*address)))}
        except MissingExtra as error:
            answer = {"missing": str(error)}
        except OSError as error:
            answer = {"error": error.strerror or str(error)}
        with suppress(OSError):  # the run was interrupted while this started
            print(json.dumps(answer), flush=True)
        sys.stdin.read()  # until the run's process lets go, or dies
        if "url" in answer:
            remote.is_over.wait(1)


if __name__ == "__main__":
    _main()
