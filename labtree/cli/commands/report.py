"""Explain past runs: how they ended, what failed, which recoveries worked, and where the time went.

Several journals add up. The exit code is 0 whatever the runs' own outcomes, and 2 for bad input.
"""

from __future__ import annotations

import os
import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout
from pathlib import Path

from labtree.cli.process import say, write, write_as_utf_8
from labtree.language.problems import Position, Problems, TreeError, hint, refuse


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "journals",
        nargs="*",
        metavar="JOURNAL",
        help="a file, a folder of them, or a name from `labtree runs` (default: the latest run)",
    )
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print the report as JSON")
    form.add_argument("--csv", action="store_true", help="print its tables as CSV")
    parser.add_argument("--html", metavar="FILE", help="write it as one page with charts")
    parser.add_argument("--table", metavar="NAME", help="print only this table, in full, such as failures")
    parser.add_argument(
        "--leaves",
        action="append",
        default=[],
        metavar="FILE.py",
        help="a file or module with reports of your own (repeatable)",
    )


def execute(arguments: Namespace) -> int:
    from labtree.views.charts.saving import check_page_file, save_page
    from labtree.views.journal.reader import Journal
    from labtree.views.report import as_data, as_html, as_text
    from labtree.views.report.analysis import Analysis
    from labtree.views.report.customs import report_classes

    if arguments.html is not None:
        check_page_file(arguments.html)
    with redirect_stdout(sys.stderr):  # a custom report may print
        analysis, problems = Analysis(report_classes(arguments.leaves, _warn), _warn), Problems()
        for path in _paths(arguments.journals):
            try:
                journal = Journal(path)
                if not problems.has_errors:
                    analysis.add(journal)
            except TreeError as error:
                problems.add(error.problems)
        problems.raise_errors()
        endings, tables = analysis.endings, analysis.tables()
    chosen = [table for table in tables if arguments.table in (None, table.name)]
    if not chosen:
        advice = hint(arguments.table, [table.name for table in tables], "The tables are")
        refuse(Position("--table"), f"there is no table '{arguments.table}'.{advice}")
    if arguments.html is not None:
        save_page(arguments.html, as_html.as_html(endings, tables, analysis.failures))
    if arguments.json:
        write(as_data.as_json(endings, chosen) + "\n")
    elif arguments.csv:
        write_as_utf_8(as_data.as_csv(chosen))
    elif arguments.table:
        say("\n".join(as_text.table_as_text(chosen[0])))
    else:
        say(f"Wrote {arguments.html}" if arguments.html else "\n".join(as_text.as_text(endings, tables)))
    return 0


def _paths(names: list[str]) -> list[Path]:
    """Each file once, however often it is named."""
    from labtree.views.journal import store

    paths: dict[str, Path] = {}
    for path in [store.find(name) for name in names] or [store.find()]:
        found = sorted(path.glob("*.mcap")) if os.path.isdir(path) else [path]
        if not found:
            refuse(Position(str(path)), "this folder holds no .mcap file.")
        for each in found:
            paths.setdefault(os.path.realpath(each), each)
    return list(paths.values())


def _warn(text: str) -> None:
    say(f"warning: {text}", sys.stderr)
