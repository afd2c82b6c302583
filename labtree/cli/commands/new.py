"""Make a small project that runs: a tree, leaves, a simulated device, a rig, a test and a schema."""

from __future__ import annotations

import re
from argparse import ArgumentParser, Namespace
from pathlib import Path

from labtree.cli.commands.schema import schema_text
from labtree.cli.process import say
from labtree.language.problems import Position, Problems, hint, refuse
from labtree.language.raw import Scalar
from labtree.language.shipped import locate, shipped
from labtree.language.textfile import read_text
from labtree.language.treefile import read_tree_file
from labtree.processes import command_line

_TEMPLATE = Path(__file__).parent.parent / "template"
_SCHEMA = "labtree.schema.json"
_USE_SCHEMA = f"# yaml-language-server: $schema={_SCHEMA}\n"


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path, help="where to put it; no file is overwritten")
    parser.add_argument(
        "--from", dest="source", metavar="NAME", help="copy a shipped tree and its rig instead"
    )


def execute(arguments: Namespace) -> int:
    folder: Path = arguments.folder
    files = _wired_copy_of(arguments.source) if arguments.source else _template()
    if taken := [name for name in files if (folder / name).exists() or (folder / name).is_symlink()]:
        refuse(Position(str(folder)), f"it already has {', '.join(taken)}. Choose another folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in files.items():
            with open(folder / name, "x", encoding="utf-8") as file:
                file.write(text)
    except OSError as error:
        refuse(Position(str(error.filename or folder)), f"cannot write there: {error.strerror}.")
    say(f"Made {', '.join(files)} in {folder}. Run it with:")
    say("  " + command_line(["labtree", "run", str(folder / "tree.yaml")]))
    return 0


def _template() -> dict[str, str]:
    files = {file.name: read_text(str(file)) for file in sorted(_TEMPLATE.iterdir()) if file.is_file()}
    return files | {_SCHEMA: schema_text(str(_TEMPLATE / "tree.yaml"))}


def _wired_copy_of(name: str) -> dict[str, str]:
    files = {file: _USE_SCHEMA + text for file, text in _copy_of(name).items()}
    return files | {_SCHEMA: schema_text(str(shipped("tree")[name]))}


def _copy_of(name: str) -> dict[str, str]:
    trees = shipped("tree")
    if name not in trees:
        refuse(Position("--from"), f"there is no shipped tree '{name}'.{hint(name, trees, 'There are')}")
    tree = read_text(str(trees[name]))
    rig = read_tree_file(str(trees[name]), Problems()).single("rig")
    if not isinstance(rig, Scalar):
        return {"tree.yaml": tree}
    tree, had_rig = re.subn(r"(?m)^rig:.*$", "rig: rig.yaml", tree)
    if not had_rig:
        tree = re.sub(r"(?m)^(labtree:.*)$", r"\1\nrig: rig.yaml", tree, count=1)
    return {"tree.yaml": tree, "rig.yaml": read_text(locate(rig.text, "rig", str(Path(rig.at.file).parent)))}
