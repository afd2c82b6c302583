"""What a leaf receives for each annotation, and what its declaration refuses."""

import enum
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, TypedDict

import pytest

from labtree import Duration, Range, action, condition
from tests.language.support import load, refusal, run


class Side(enum.Enum):
    LEFT = "left"
    RIGHT = "right"


@dataclass
class Pose:
    x: float
    side: Side = Side.LEFT


class Well(NamedTuple):
    row: str
    column: int


class Dose(TypedDict):
    volume: float


def taking(annotation, received=None):
    @action
    def take(value: annotation):
        received.append(value)

    return [take]


@pytest.mark.parametrize(
    ("annotation", "written", "expected"),
    [
        (Any, "[on, no, 1e-3, 010, 0x1f, ~, 1:30]", ["on", "no", 0.001, 10, 31, None, "1:30"]),
        (float, "2", 2.0),
        (int, "2.0", 2),
        (bool, "off", False),
        (str, "1.10", "1.10"),
        (list[str], "[007, true]", ["007", "true"]),
        (Path, "a/b", Path("a/b")),
        (Duration, "1.5min", 90.0),
        (Duration | None, "null", None),
        (Annotated[float, Range(0, 5)], "5", 5.0),
        (tuple[int, str], "[1, a]", (1, "a")),
        (tuple[float, ...], "[1, 2]", (1.0, 2.0)),
        (set[int], "[1, 1]", {1}),
        (dict[str, Duration], "{a: 20ms}", {"a": 0.02}),
        (float | str, "home", "home"),
        (bool | str, "no", "no"),
        (Literal["a", 2], "2", 2),
        (Side, "right", Side.RIGHT),
        (Side, "LEFT", Side.LEFT),
        (Pose, "{x: 1, side: right}", Pose(1.0, Side.RIGHT)),
        (Well, "[A, 1]", Well("A", 1)),
        (Dose, "{volume: 1}", {"volume": 1.0}),
    ],
)
def test_an_argument_arrives_as_its_annotation_asks(annotation, written, expected):
    received = []
    run(f"tree:\n  take:\n    value: {written}", leaves=taking(annotation, received))
    assert repr(received) == repr([expected])


@pytest.mark.parametrize(
    ("annotation", "written", "words"),
    [
        (float, "true", "must be a number, but it is true"),
        (float, "'2'", "must be a number, but it is '2'"),
        (float, "1,5", "a decimal point and no commas"),
        (int, "2.5", "a whole number"),
        (int, ".inf", "a whole number"),
        (bool, "1", "true or false"),
        (str, "[a]", "must be text"),
        (Duration, ".nan", "a duration"),
        (Annotated[float, Range(0, 5)], "5.1", "at most 5"),
        (Annotated[float, Range(0, 5)], ".nan", "a number"),
        (float, ".nan", "a number"),
        (list[float], "[1, .nan]", "a number"),
        (list[int], "abc", "must be a list"),
        (list[Pose], "[{x: 1}, {x: far}]", "'value'[1].x must be a number"),
        (Pose, "{x: 1, sdie: left}", "Did you mean 'side'?"),
        (Pose, "{side: left}", "It lacks 'x'"),
        (Side, "rihgt", "Did you mean 'right'?"),
        (Literal[1], "true", "must be 1"),
        (float | None, "x", "a number or null"),
    ],
)
def test_an_argument_of_the_wrong_type_is_refused_before_the_run(annotation, written, words):
    message = refusal(f"tree:\n  take:\n    value: {written}", leaves=taking(annotation))
    assert message.startswith("t.yaml:3:12: take's argument 'value'")
    assert words in message


def test_a_wrong_value_that_only_the_run_shows_never_reaches_the_leaf():
    received = []
    leaves = taking(Annotated[float, Range(0, 5)], received)
    result = run("vars: {v: 4}\ntree:\n  repeat:\n    do: [{take: $v}, {set: {v: $(v + 1)}}]", leaves=leaves)
    assert (result.status, result.failure.line, received) == ("error", 4, [4, 5])


def test_a_leaf_can_check_its_own_arguments_and_choose_its_codes():
    def known_axis(arguments):
        if arguments["axis"] not in "xy":
            raise ValueError("there are x and y only")

    @action(check=known_axis, fails=lambda arguments: [f"{arguments['axis'].upper()}_STUCK"])
    def home(axis: str):
        pass

    assert load("tree: {home: x}", leaves=[home]).unhandled.ordinary == {"X_STUCK"}
    assert refusal("tree: {home: z}", leaves=[home]) == "t.yaml:1:8: home: there are x and y only"


async def waiting():
    pass


def yielding():
    yield


@pytest.mark.parametrize(
    ("declare", "words"),
    [
        (lambda: condition(waiting), "cannot be async"),
        (lambda: action(blocking=True)(waiting), "needs no thread"),
        (lambda: action(yielding), "yields"),
        (lambda: action(["SLIPPED"]), "options are named"),
        (lambda: action(fails=["slipped"])(waiting), "UPPER_SNAKE"),
    ],
)
def test_a_wrong_declaration_is_refused(declare, words):
    with pytest.raises((TypeError, ValueError), match=words):
        declare()
