"""The `labtree` command. Each module of `commands` is a command, with `configure` and `execute`."""

from __future__ import annotations

import argparse
import importlib
import pkgutil
import sys
from collections.abc import Sequence

from labtree.cli import commands, process
from labtree.extras import MissingExtra
from labtree.language.problems import TreeError, hint
from labtree.version import __version__

BAD_INPUT = 2


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    process.prepare_output()
    try:
        with process.interruptible():
            arguments = _parser(words[0] if words else "").parse_args(words or ["--help"])
            code: int = arguments.execute(arguments)
            return code
    except (TreeError, MissingExtra) as error:
        process.say(str(error), sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt as interruption:
        return getattr(interruption, "exit_code", 130)


def _parser(first_word: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="labtree", description="Behaviour trees in YAML for lab robots. Try: labtree run mosquito"
    )
    parser.add_argument("--version", action="version", version=f"labtree {__version__}")
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    if first_word and first_word not in names and not first_word.startswith("-"):
        parser.error(f"there is no command {first_word!r}.{hint(first_word, names, 'The commands are')}")
    subparsers = parser.add_subparsers(
        title="commands", metavar="COMMAND", required=first_word != "--version"
    )
    wanted = [first_word] if first_word in names else [] if first_word == "--version" else names
    for name in wanted:  # only those, to start quickly
        module = importlib.import_module(f"{commands.__name__}.{name}")
        text = module.__doc__ or ""
        command = subparsers.add_parser(name, help=text.splitlines()[0], description=text, allow_abbrev=False)
        command.set_defaults(execute=module.execute)
        module.configure(command)
    return parser
