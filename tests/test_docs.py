"""Runs the examples of README.md and docs/*.md, page by page in a scratch folder, and follows their links.

A fence opened as ```yaml file=NAME (in any language) is written to that file. In a ```console fence each
`$ ` line is run by bash, and the lines after it must appear in its output, in order. `...` stands for
anything, spacing does not count, and a last line `[exit N]` gives a non-zero exit code. A `cd` holds for
the rest of the page. Other fences are not run.
"""

import os
import pkgutil
import re
import shutil
import subprocess
import sys
import typing
from argparse import ArgumentParser
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

import pytest

from labtree import Device, cli, events
from labtree.cli.commands import run
from labtree.language import keywords, limits, operations, rig, treefile

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^( *)(`{3,})([^`\n]*)\n(.*?)^ *\2 *$", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\(([^)\s]+)[^)]*\)|(?:src|href)=\"([^\"]+)\"")


@dataclass
class File:
    name: str
    text: str


@dataclass
class Command:
    line: int
    words: str
    expected: list[str] = field(default_factory=list)
    exit_code: int = 0


def steps_of(markdown):
    for fence in FENCE.finditer(markdown):
        indent, _, opening, body = fence.groups()
        lines = [line.removeprefix(indent) for line in body.splitlines()]
        if named := re.search(r"\bfile=(\S+)", opening):
            yield File(named[1], "\n".join([*lines, ""]))
        elif opening.strip() == "console":
            yield from commands_in(lines, first_line=markdown.count("\n", 0, fence.start()) + 2)


def commands_in(lines, first_line):
    commands = []
    for number, line in enumerate(lines, first_line):
        if line.startswith("$ "):
            commands.append(Command(number, line[2:]))
        elif not commands:
            pytest.fail(f"line {number}: a console fence starts with `$ `")
        elif commands[-1].words.endswith("\\"):
            commands[-1].words += "\n" + line
        elif status := re.fullmatch(r"\[exit (\d+)\]", line.strip()):
            commands[-1].exit_code = int(status[1])
        else:
            commands[-1].expected.append(line)
    return commands


def first_missing(expected, output):
    """The first of the expected lines that the output lacks, if any."""
    rest = " ".join(output.split())
    for line in expected:
        for piece in line.split("..."):
            pattern = re.escape(" ".join(piece.split()))
            # So that `racked 5` is not found in `racked 50` or `racked 5.5`.
            if re.search(r"\d$", line) and line.endswith(piece) and piece:
                pattern += r"(?!\.?\d)"
            found = re.search(pattern, rest)
            if not found:
                return line
            rest = rest[found.end() :]
    return None


def run_command(command, folder, scratch):
    """Gives the finished process, and the folder in which it ended."""
    note = scratch / "folder.txt"
    environment = os.environ | {
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
        "PYTHONUNBUFFERED": "1",
        "PYTHONUTF8": "1",
        "FOLDER_NOTE": str(note),
    }
    process = subprocess.run(
        ["bash", "-o", "pipefail", "-c", f"trap 'pwd > \"$FOLDER_NOTE\"' EXIT\n{command.words}"],
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )
    return process, Path(note.read_text().strip())


def run_page(markdown, scratch):
    """Gives what is wrong with the first example that does not do as the page says, if any."""
    folder = scratch / "page"
    folder.mkdir()
    for step in steps_of(markdown):
        if isinstance(step, File):
            (folder / step.name).parent.mkdir(parents=True, exist_ok=True)
            (folder / step.name).write_text(step.text, encoding="utf-8")
            continue
        process, folder = run_command(step, folder, scratch)
        about = f"line {step.line}: `{step.words}`"
        if process.returncode != step.exit_code:
            return f"{about} exits with {process.returncode}, not {step.exit_code}:\n{process.stdout}"
        if missing := first_missing(step.expected, process.stdout):
            return f"{about} does not print {missing!r}:\n{process.stdout}"
    return None


def prose_of(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors_of(page):
    headings = re.findall(r"^#+ +(.*)$", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    for match in LINK.finditer(re.sub(r"`[^`\n]*`", "", prose_of(page))):
        link = match[1] or match[2]
        if re.match(r"[a-z][a-z0-9+.-]*:", link):
            continue
        path, _, anchor = unquote(link).partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and target.suffix == ".md" and anchor not in anchors_of(target)):
            yield link


def name_of(page):
    return page.relative_to(ROOT).as_posix()


needs_bash = pytest.mark.skipif(shutil.which("bash") is None, reason="the examples are bash commands")


@needs_bash
@pytest.mark.timeout(600)
@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_examples(page, tmp_path):
    if fault := run_page(page.read_text(encoding="utf-8"), tmp_path):
        pytest.fail(f"{name_of(page)}, {fault}", pytrace=False)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links(page):
    assert list(broken_links(page)) == []


def flags_of_run():
    parser = ArgumentParser(add_help=False)
    run.configure(parser)
    return re.findall(r"--[a-z-]+", parser.format_usage())


@pytest.mark.parametrize(
    ("page", "words"),
    [
        ("language", [*treefile.TREE_KEYS, *keywords.RESERVED, *keywords.BUILT_IN_CODES]),
        ("language", [option for options in keywords.OPTIONS.values() for option in options]),
        ("language", operations.FUNCTIONS),
        ("leaves", [*rig.RIG_KEYS, *(name for name in vars(Device) if not name.startswith("_"))]),
        ("leaves", [kind.__name__ for kind in typing.get_args(events.Event)]),
        ("running", [f"labtree {module.name}" for module in pkgutil.iter_modules(cli.commands.__path__)]),
        ("running", flags_of_run()),
    ],
    ids=["words", "options", "functions", "devices", "events", "commands", "flags"],
)
def test_the_reference_leaves_nothing_out(page, words):
    quoted = "\n".join(re.findall(r"`([^`\n]+)`", prose_of(ROOT / "docs" / f"{page}.md")))
    assert [word for word in words if not re.search(rf"(?<![\w-]){word}(?![\w-])", quoted)] == []


def test_the_stated_limits_are_the_real_ones():
    table = prose_of(ROOT / "docs" / "language.md").partition("## Limits")[2]
    stated = [
        int(number.replace(",", "")) * (2**20 if unit else 1)
        for number, unit in re.findall(r"\| ([\d,]+)( MiB)?", table)
    ]
    assert sorted(stated) == sorted(value for name, value in vars(limits).items() if name.isupper())


@needs_bash
@pytest.mark.parametrize(
    ("transcript", "fault"),
    [
        ("$ cat a/b.txt\none\nthree 50", None),
        ("$ cd a\n$ cat \\\n  b.txt\no...e 50", None),
        ("$ exit 3\n[exit 3]", None),
        ("$ cat a/b.txt\ntwo\none", "does not print 'one'"),
        ("$ cat a/b.txt\nthree 5", "does not print 'three 5'"),
        ("$ false | cat", "line 7: `false | cat` exits with 1, not 0"),
        ("$ true\n[exit 2]", "exits with 0, not 2"),
    ],
)
def test_the_runner_tells_right_from_wrong(transcript, fault, tmp_path):
    file = "```text file=a/b.txt\none\ntwo\nthree   50\n```"
    page = f"{file}\n```console\n{transcript}\n```\n```sh\nfalse\n```\n"
    found = run_page(page, tmp_path)
    assert found is None if fault is None else fault in found


def test_broken_links_are_found(tmp_path):
    page = tmp_path / "a.md"
    page.write_text("# The `x` key\n[a](a.md#the-x-key) [b](b.md) [c](#other) [d](https://e.org) `[e](f)`")
    assert list(broken_links(page)) == ["b.md", "#other"]
