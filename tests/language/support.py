"""A small lab, and ways to load a tree from text. Files go to the current folder."""

from pathlib import Path
from textwrap import dedent

import pytest

import labtree
from labtree import Device, Failure, TreeError, action, condition
from labtree.language.loader import load_workflow


class Link(Device):
    simulated = True


class Gripper(Device):
    simulated = True

    def __init__(
        self, port: str = "sim", force: float = 1, link: Link | None = None, log: Path | None = None
    ):
        self.port = port


class Laser(Device):
    def __init__(self, link: Link, watts: int):
        raise AssertionError("loading a tree must not construct a device")


@action(fails=["SLIPPED"])
def grip(at: tuple[float, float], speed: float = 20):
    raise Failure("SLIPPED", "the jaws closed on nothing")


@action(fails=[])
def park():
    pass


@action(fails=[])
def port_of(gripper: Gripper):
    return gripper.port


@action
def improvise():
    pass


@condition(code="DOOR_OPEN", fails=["NO_SIGNAL"])
def door_closed():
    return True


LAB = (Link, Gripper, Laser, grip, park, port_of, improvise, door_closed)


def write(name, text):
    """The version goes last, so that line numbers are those of `text`."""
    Path(name).parent.mkdir(exist_ok=True, parents=True)
    Path(name).write_text(dedent(text).strip("\n") + "\nlabtree: 1\n", encoding="utf-8")
    return name


def load(text, leaves=LAB, **options):
    return load_workflow(write("t.yaml", text), leaves=leaves, **options)


def run(text, leaves=LAB, **options):
    return labtree.run(write("t.yaml", text), leaves=leaves, clock="virtual", **options)


def problems_of(function, *arguments, **options):
    with pytest.raises(TreeError) as refusal:
        function(*arguments, **options)
    return str(refusal.value).splitlines()


def refusal(text, **options):
    """The message for a tree with exactly one mistake."""
    lines = problems_of(load, text, **options)
    assert len(lines) == 1, lines
    return lines[0]


def warnings_of(text, **options):
    return [str(warning) for warning in load(text, **options).warnings]
