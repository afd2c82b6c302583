"""The answers for pick.yaml: three rounds of 3 s, and a grip of 0.5 s that works on its third try."""

import csv
import io
import json
import os
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import pytest

from tests.journal.support import cells, write_tree


def test_it_says_how_the_run_ended_and_why(record, command):
    path = record("a.mcap", "--set", "message=all over the bench")
    Path("pick.yaml").write_text("changed since")
    ran = command("report", path)
    assert ran.code == 0 and ran.out.startswith("pick: failure after 10.5 s")
    for piece in ["SPILLED: all over the bench", "pick.yaml:17", "- spill: {message: $message}"]:
        assert piece in ran.out


def test_failures_recoveries_and_the_bottleneck(record, report):
    found = report(record())
    assert cells(found["failures"], "leaf", "code", "count", "calls") == [("grip", "SLIPPED", 2, 3)]
    assert cells(found["recoveries"], "kind", "tried", "worked", "failed", "total_s") == [
        ("retry", 1, 1, 0, 1)
    ]
    assert cells(found["branches"], "branch", "rounds", "mean_s", "alone_s", "bottleneck") == [
        ("quick", 3, 1, 0, False),
        ("slow", 3, 3, 6, True),
    ]
    assert cells(found["actions"], "leaf", "calls", "total_s") == [("grip", 3, 1.5)]


def test_a_recovery_that_does_not_help_counts_as_failed(record, report):
    tree = write_tree("tree: {grip: {tries: 0}, retry: {attempts: 3, delay: 2s}}")
    found = report(record(tree=tree))
    assert cells(found["recoveries"], "tried", "worked", "failed", "total_s") == [(1, 0, 1, 5)]
    assert cells(found["failures"], "count") == [(3,)]


def test_journals_add_up_and_none_counts_twice(record, report, command):
    paths = record("a.mcap"), record("b.mcap", "--set", "rounds=5", "--set", "message=oh")
    found = report(*paths, "./a.mcap")
    assert cells(found["runs"], "status", "elapsed") == [("success", 10.5), ("failure", 16.5)]
    assert cells(found["failures"], "code", "count", "calls") == [("SLIPPED", 4, 6), ("SPILLED", 1, 1)]
    assert cells(found["recoveries"], "tried", "total_s") == [(2, 2)]
    assert cells(found["branches"], "rounds", "alone_s") == [(8, 0), (8, 16)]
    assert "2 runs (simulated): 1 success, 1 failure" in command("report", ".").out


@pytest.fixture
def saying(record):
    """A journal in which that text is a failure's message and a branch's name."""

    def saying(text):
        quoted = json.dumps(text)
        branches = f"[{{name: {quoted}, wait: 2s}}, {{wait: 1s}}]"
        return record(tree=write_tree(f"tree: [{{parallel: {branches}}}, {{spill: {{message: {quoted}}}}}]"))

    return saying


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1+2", "@SUM(A1)", " =1", '=A1,"b"'])
def test_csv_cells_are_no_formulas(saying, command, text):
    printed = command("report", saying(text), "--csv", "--table", "failures").out
    [row] = csv.DictReader(io.StringIO(printed), quoting=csv.QUOTE_NONNUMERIC)
    assert (row["Last message"], row["Count"]) == (f"'{text}", 1)


def test_saved_csv_is_utf_8_in_any_code_page(saying):
    command = [sys.executable, "-m", "labtree", "report", saying("3 µl 水"), "--csv"]
    saved = subprocess.run(command, env={**os.environ, "PYTHONIOENCODING": "cp1252"}, capture_output=True)
    assert '"3 µl 水"' in saved.stdout.decode("utf-8")


def test_json_keeps_text_exactly_and_a_terminal_obeys_none_of_it(record, command, report):
    text = 'a\x1b[2J\n"µ"\u202e'
    path = record(tree=write_tree(f"tree: {{spill: {{message: {json.dumps(text)}}}}}"))
    assert report(path)["failures"][0]["last_message"] == text
    for form in [], ["--csv"]:
        printed = command("report", path, *form).out
        assert "a\\x1b[2J\\n" in printed and "\x1b" not in printed and "\u202e" not in printed


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), set(), []
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= dict(attributes).keys()

    def handle_data(self, data):
        self.texts.append(data)


def test_the_page_has_charts_needs_no_other_file_and_keeps_text_as_text(saying, command):
    text = '"><img src=x onerror=f()><script>&amp;'
    assert command("report", saying(text), "--html", "page.html").code == 0
    page = Page("page.html")
    assert {"svg", "rect", "table"} <= page.tags
    assert not {"img", "script", "link"} & page.tags and not {"src", "href", "onerror"} & page.attributes
    assert page.texts.count(text) >= 3  # in a tile, a chart and a table


def test_the_page_replaces_only_a_page(record, command):
    before = record().read_bytes()
    assert [command("report", "a.mcap", "--html", "page.html").code for _ in range(2)] == [0, 0]
    ran = command("report", "--html", "a.mcap", "a.mcap")
    assert ran.code == 2 and "is no page that labtree wrote" in ran.err
    assert Path("a.mcap").read_bytes() == before


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["none.mcap"], "cannot read this journal"),
        (["a.mcap", "--table", "failure"], "failures"),
        (["a.mcap", "--html", "no/page.html"], "there is no folder no"),
    ],
)
def test_bad_input_is_refused(record, command, words, complaint):
    record()
    ran = command("report", *words)
    assert (ran.code, ran.out) == (2, "") and complaint in ran.err


OWN_REPORTS = """
from labtree.report import Report, Table

class Weights(Report):
    channels = ["weight"]

    def __init__(self):
        self.rows = []

    def add(self, run, event):
        print("seen")
        self.rows.append((run, event.value["grams"]))

    def tables(self):
        yield Table("weights", "Weights", ["Run", "Mass (g)"], self.rows)

class Broken(Weights):
    def add(self, run, event):
        raise KeyError("ounces")
"""


def test_a_workflow_adds_its_own_table_and_a_broken_one_costs_nothing_else(record, command):
    Path("own.py").write_text(OWN_REPORTS)
    ran = command("report", record("a.mcap"), record("b.mcap"), "--leaves", "own.py", "--json")
    assert json.loads(ran.out)["weights"] == [{"run": 1, "mass_g": 1.5}, {"run": 2, "mass_g": 1.5}]
    assert ran.err.count("Broken is left out") == 1
