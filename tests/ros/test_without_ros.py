"""What holds on a machine with no ROS."""

import os
import subprocess
import sys

import pytest

import labtree
from labtree.cli import main
from labtree.language.loader import load_workflow
from labtree.ros import installation
from labtree.ros.node import RosUnavailable
from labtree.ros.picture import Painter
from tests.ros import environments


@pytest.fixture(autouse=True)
def no_ros(monkeypatch):
    monkeypatch.delenv("ROS_VERSION", raising=False)
    monkeypatch.setattr(installation, "_is_installed", lambda library: False)


@pytest.fixture
def write(tmp_path):
    def write(tree):
        (tmp_path / "tree.yaml").write_text(f"labtree: 1\nleaves: [labtree.ros]\nrig: ros\n{tree}")
        return tmp_path / "tree.yaml"

    return write


@pytest.mark.parametrize(("flags", "lacking"), [([], "neither rclpy nor rospy"), (["1"], "no rospy")])
def test_the_flag_says_what_to_source_and_points_to_watch(capsys, flags, lacking):
    assert main(["run", "mosquito", "--ros", *flags]) == 2
    said = capsys.readouterr().err
    assert lacking in said and "source /opt/ros/" in said and "`labtree watch`" in said


def test_the_device_does_not_open(write):
    with pytest.raises(labtree.TreeError, match=r"the device 'ros' did not open: .* neither rclpy nor rospy"):
        labtree.run(write("tree: succeed"))


def test_the_version_is_the_flags_then_the_variables_then_the_installed_one(monkeypatch):
    monkeypatch.setattr(installation, "_is_installed", lambda library: library == "rospy")
    assert installation.choose_version() == 1
    monkeypatch.setattr(installation, "_is_installed", lambda library: True)
    with pytest.raises(RosUnavailable, match="set ROS_VERSION"):
        installation.choose_version()
    monkeypatch.setenv("ROS_VERSION", "2")
    assert (installation.choose_version(), installation.choose_version(1)) == (2, 1)


def test_check_knows_the_mapped_codes(write):
    tree = "tree: {ros_service: {service: home, type: my_lab/Home, codes: {state: {0: ok, 1: NOT_HOMED}}}}"
    codes = {"NO_SERVER", "SERVICE_FAILED", "SERVER_LOST", "NO_REPLY", "NOT_HOMED", "BAD_RESULT"}
    assert set(load_workflow(write(tree)).unhandled.ordinary) == codes


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("action: a-b, type: a/B", "'a-b' is no ROS name"),
        ("action: a, type: a.B", "'a.B' is no action type: write package/Name"),
        ("action: a, type: a/srv/B", "is no action type"),
        ("action: a, type: a/B, codes: {x: {0: ok, 1: slipped}}", "must mean ok or an UPPER_SNAKE code"),
        ("action: a, type: a/B, codes: {x: {0: OK}}", "which value of x is success"),
        ("action: a, type: a/B, goal: 3", "must be a mapping"),
    ],
)
def test_check_finds_what_needs_no_type(write, arguments, words):
    with pytest.raises(labtree.TreeError) as refusal:
        load_workflow(write(f"tree: {{ros_action: {{{arguments}}}}}"))
    (problem,) = refusal.value.problems
    assert words in problem.message and problem.at.line == 4


def test_a_picture_shows_codes_attempts_halts_and_only_safe_text(tmp_path):
    (tmp_path / "tree.yaml").write_text("""
        labtree: 1
        vars: {note: "\\e[2J\\nnext"}
        tree:
          fallback:
            - {fail: SLIPPED, retry: 2, name: "grip\\e[0m"}
            - parallel: {need: any, do: [{wait: 1h}, {wait: 2s}]}
            - log: never
    """)
    run = labtree.load(tmp_path / "tree.yaml", clock="virtual")
    painter, reader = Painter(run.outline), run.events.subscribe()
    run.run()
    assert painter.take(reader.drain()) and not painter.take(reader.drain())
    rows, looks, variables, _, ticks = painter.picture
    assert [(row.shape, *look) for row, look in zip(rows, looks, strict=True)] == [
        ("selector", "success", "", True),
        ("leaf", "failure", "SLIPPED, attempt 2 of 2", True),
        ("parallel", "success", "", True),
        ("leaf", "invalid", "halted", True),
        ("leaf", "success", "", True),
        ("leaf", "invalid", "", False),
    ]
    assert "\x1b" not in rows[1].name
    assert variables == {"note": "\\x1b[2J\\nnext"}
    assert (ticks.number, ticks.interval, ticks.variance) == (2, 2, 0)


@pytest.mark.parametrize(("ci", "code"), [("", 0), ("true", 1)])
def test_a_missing_environment_skips_with_its_reason_except_in_ci(tmp_path, monkeypatch, capsys, ci, code):
    monkeypatch.setenv("CI", ci)
    monkeypatch.setattr(environments, "folder", lambda version: tmp_path / "environment")
    monkeypatch.setenv("PATH", str(tmp_path))
    assert environments.main(["2"]) == code
    reason = capsys.readouterr().out.strip()
    assert reason.startswith("ROS 2 cannot be set up: ")

    (tmp_path / "test_it.py").write_text(f"""
import pathlib, pytest
from tests.ros import environments
environments.folder = lambda version: pathlib.Path({str(tmp_path / "environment")!r})

@pytest.mark.ros(2)
def test_it(ros): ...
""")
    command = [sys.executable, "-m", "pytest", "-p", "tests.ros.plugin", "-rs"]
    environment = {**os.environ, "PYTHONPATH": str(environments.HERE.parents[1]), "COLUMNS": "200"}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == code
    assert reason in done.stdout
