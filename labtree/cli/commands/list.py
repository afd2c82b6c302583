"""List the shipped trees and rigs."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from labtree.cli.process import say
from labtree.language.problems import Problems, TreeError
from labtree.language.raw import Table, plain
from labtree.language.shipped import shipped
from labtree.language.yamlfile import read_yaml
from labtree.views.text import columns


def configure(parser: ArgumentParser) -> None:
    pass


def execute(arguments: Namespace) -> int:
    trees, rigs = (
        [(name, _description(file)) for name, file in s.items()] for s in (shipped("tree"), shipped("rig"))
    )
    say("\n".join(["Trees", *columns(trees), "", "Rigs", *columns(rigs)]))
    return 0


def _description(file: Path) -> str:
    try:
        raw = read_yaml(str(file), Problems())
    except TreeError as error:
        return f"(unreadable: {error.problems[0].message})"
    entries = raw.entries if isinstance(raw, Table) else ()
    text = next((plain(value, as_text=True) for key, value in entries if key.text == "description"), None)
    return " ".join(str(text or "").split())
