"""The commands that look at a tree without running it: check, show, leaves, list and --version."""

import importlib.metadata
import os
import re
from pathlib import Path

import pytest

from labtree.cli import main
from labtree.language.shipped import shipped

LAB = '''
from typing import Annotated, Literal
from labtree import Device, Duration, Range, action, condition

class Arm(Device):
    def __init__(self):
        raise AssertionError("these commands touch no device")

@action(fails=["SLIPPED"])
async def grip(arm: Arm, force: Annotated[float, Range(0, 5)], hold: Duration = 1,
               jaw: Literal["a", "b"] = "a"):
    """Close the jaws.

    Not this line."""

@action
def park(): ...

@condition(code="DOOR_OPEN", fails=["NO_SIGNAL"])
def door_closed(): return True
'''
PICK = """
tree:
  - grip: 2
    timeout: 10s
    retry: {attempts: 3, between: park}
    recover: {SLIPPED: {log: lost it}}
  - door_closed
"""


@pytest.fixture
def labtree(tmp_path, monkeypatch, capsys):
    """Runs a command on `pick.yaml` with the given text, and gives its exit code, output and errors."""
    monkeypatch.chdir(tmp_path)
    Path("lab.py").write_text(LAB)
    Path("rig.yaml").write_text("labtree: 1\ndevices: {arm: {driver: Arm}}")

    def run(command, tree=PICK):
        Path("pick.yaml").write_text(f"labtree: 1\nleaves: [lab.py]\nrig: rig.yaml{tree}", encoding="utf-8")
        try:
            code = main(command.split())
        except SystemExit as ending:
            code = ending.code
        return code, *capsys.readouterr()

    return run


def test_check_lists_what_can_reach_the_root(labtree):
    assert labtree("check pick.yaml") == (
        0,
        "pick.yaml: ok (8 nodes, 1 device)\n"
        "Codes that can reach the root unhandled: DOOR_OPEN, NO_SIGNAL, TIMEOUT\n"
        "These do not declare their codes, so others may too: park\n",
        "",
    )


@pytest.mark.parametrize("command", ["check", "show", "run"])
def test_every_problem_goes_to_standard_error_with_exit_2(labtree, command):
    assert labtree(f"{command} pick.yaml", "\ntree:\n  - prak\n  - grip: 9") == (
        2,
        "",
        "pick.yaml:5:5: there is no leaf, subtree or kind 'prak'. Did you mean 'park'?\n"
        "pick.yaml:6:11: grip's argument 'force' must be at most 5, but it is 9.\n",
    )


def test_a_warning_does_not_fail_the_check(labtree):
    code, output, errors = labtree("check pick.yaml", "\ntree: {grip: 1, recover: {TIMEOUT: park}}")
    assert (code, "1 warning)" in output) == (0, True)
    assert errors.startswith("pick.yaml:4:27: warning: TIMEOUT cannot arrive here.")


def test_check_needs_required_parameters_but_show_does_not(labtree):
    tree = "\nparams: {f: required}\ntree: {grip: $f}"
    commands = ["check pick.yaml", "check pick.yaml --set f=9", "check pick.yaml --set f=1", "show pick.yaml"]
    assert [labtree(command, tree)[0] for command in commands] == [2, 2, 0, 0]


@pytest.mark.parametrize("name", [name for name in shipped("tree") if name.startswith("mosquito")])
def test_a_shipped_tree_checks_without_a_warning(labtree, name):
    code, _, errors = labtree(f"check {name}")
    assert (code, errors) == (0, "")


def test_show_marks_the_recovery_branches(labtree):
    assert labtree("show pick.yaml")[1].splitlines() == [
        "sequence",
        "├─ grip force=2  [timeout 10s]  [retry 3 attempts]",
        "│  ├─ ↻ between: park",
        "│  └─ ↻ recover SLIPPED: log lost it",
        "└─ door_closed",
        "",
        "↻ runs only after a failure",
    ]


@pytest.mark.parametrize(
    ("form", "node", "edge", "recovery"),
    [
        ("mermaid", r'n(\d+)\(?\["([^"]*)"\]', r"n(\d+) -[-.]+>.* n(\d+)$", "-.->"),
        ("graphviz", r'^  n(\d+) \[label="([^"]*)"', r"n(\d+) -> n(\d+)", "dashed"),
    ],
)
def test_a_diagram_has_each_node_and_dashes_the_way_to_a_recovery(labtree, form, node, edge, recovery):
    lines = labtree(f"show pick.yaml --format {form}")[1].splitlines()
    names = {found[1]: re.match(r"\w+", found[2])[0] for line in lines if (found := re.search(node, line))}
    edges = [(names[m[1]], names[m[2]], recovery in line) for line in lines if (m := re.search(edge, line))]
    assert edges == [
        ("sequence", "grip", False),
        ("grip", "park", True),
        ("grip", "log", True),
        ("sequence", "door_closed", False),
    ]


@pytest.mark.parametrize(
    ("form", "label"),
    [
        ("mermaid", '"a#34;#93; #60;b#62;#92;<br>'),
        ("graphviz", r'"a\"] <b>\\\n'),
        ("text", 'a"] <b>\\ (log)'),
    ],
)
def test_a_users_text_stays_text_in_a_diagram(labtree, form, label):
    tree = '\ntree:\n  name: \'a"] <b>\\\'\n  log: "\\e[2J\\nx"'
    output = labtree(f"show pick.yaml --format {form}", tree)[1]
    assert label in output
    assert "\x1b" not in output


@pytest.mark.parametrize("source", ["pick.yaml", "lab.py", "--leaves lab.py"])
def test_leaves_describes_each_even_if_the_tree_is_wrong(labtree, source):
    assert labtree(f"leaves {source}", "\ntree: prak")[1].splitlines() == [
        "grip(force: float from 0 up to 5, hold: duration = 1, jaw: 'a' | 'b' = 'a')  [action]",
        "    Close the jaws.",
        "    devices: arm: Arm",
        "    fails with: SLIPPED",
        "",
        "park()  [inline action]",
        "    fails with: undeclared codes",
        "",
        "door_closed()  [condition]",
        "    when false: DOOR_OPEN",
        "    when it cannot tell: NO_SIGNAL",
    ]


def test_leaves_alone_describes_the_shipped_ones_once_each(labtree):
    every, mosquito = (labtree(command)[1].strip().split("\n\n") for command in ("leaves", "leaves mosquito"))
    assert len(mosquito) > 10
    assert all(every.count(leaf) == 1 for leaf in mosquito)


def test_what_a_leaves_file_prints_stays_out_of_a_diagram(labtree):
    Path("lab.py").write_text(LAB + "print('SDK 2.1 loaded')")
    _, output, errors = labtree("show pick.yaml --format dot")
    assert output.startswith("digraph")
    assert errors == "SDK 2.1 loaded\n"


def test_list_includes_the_trees_of_an_installed_package(labtree, monkeypatch):
    for name, text in {
        "site/lab_trees/__init__.py": "",
        "site/lab_trees/wash.yaml": "labtree: 1\ndescription: Wash the tips.\ntree: succeed",
        "site/lab_trees/bare.yaml": "labtree: 1\ndescription:\ntree: succeed",
        "site/lab_trees/torn.yaml": "tree: [",
        "site/lab_trees-1.dist-info/METADATA": "Name: lab_trees\nVersion: 1",
        "site/lab_trees-1.dist-info/entry_points.txt": "[labtree.trees]\nlab = lab_trees",
    }.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    monkeypatch.syspath_prepend(os.path.abspath("site"))
    trees, rigs = labtree("list")[1].split("\nRigs\n")
    for row in (r"mosquito +\w.*", r"wash +Wash the tips\.", "bare *", r"torn +\(unreadable: .*"):
        assert re.search(f"^ *{row}$", trees, re.MULTILINE), row
    assert "mosquito-sim" in rigs
    assert labtree("check wash")[0] == 0


def test_version_is_the_packages(labtree):
    assert labtree("--version") == (0, f"labtree {importlib.metadata.version('labtree')}\n", "")


def test_a_misspelt_command_gets_the_nearest(labtree):
    code, _, errors = labtree("chekc pick.yaml")
    assert (code, "Did you mean 'check'?" in errors) == (2, True)


def test_show_works_where_the_output_is_ascii(labtree, labtree_cli):
    labtree("check pick.yaml")
    shown = labtree_cli("show", "pick.yaml", env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert "|  |- * between: park" in shown.stdout
