import json
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator

from labtree.language.keywords import KINDS, MODIFIERS
from labtree.language.problems import Problems
from labtree.language.raw import plain
from labtree.language.rig import RIG_KEYS
from labtree.language.schema import schema_of
from labtree.language.shipped import shipped
from labtree.language.treefile import TREE_KEYS
from labtree.language.yamlfile import parse_yaml

CONFORMANCE = Path(__file__).parent.parent / "engine" / "conformance"

LEAVES = '''
import enum
from dataclasses import dataclass
from typing import Annotated, Literal
from labtree import Device, Duration, Range, action, condition

class Side(enum.Enum):
    LEFT = "left"

@dataclass
class Pose:
    x: float
    y: float = 0

class Arm(Device):
    def __init__(self, port: str, baud: int = 9600): ...

@action(fails=["SLIPPED"])
async def grip(arm: Arm, at: tuple[float, float], speed: Annotated[float, Range(0, 50)] = 20):
    """Close the jaws."""

@action(fails=[])
def move(to: Pose | None = None, side: Side = Side.LEFT, hold: Duration = 1, fast: bool = False,
         mode: Literal["a", "b"] = "a", path: list[int] = ()): ...

@condition
def ready(): ...
'''

RIGHT = [
    "tree: {grip: [1, 2]}",
    "tree: {grip: {at: [$x, 2], speed: $(speed * 2), arm: left}, save: held}",
    "tree: [move, {move: {to: {x: 1}, side: LEFT, hold: 1.5min, fast: Yes, path: [1]}}, {move: [1, 2]}]",
    "tree: {rinse: 3, guard: [ready, $(x > 1), {not: {fallback: [true, ready]}}]}",
    "tree: {fail: MY_OWN, recover: {MY_OWN: succeed, any: {wait: {until: $done}}}}",
    "tree: {brand_new: {a: 1}, retry: 2}\nsubtrees: {brand_new: {params: {a: required}, do: rinse}}",
    "extends: other.yaml\namend: {theirs: {retry: {attempts: forever, between: theirs_too}}}",
    "devices: {arm: {driver: Arm, port: COM3}, other: {driver: 'my.module:Class', anything: 1}}",
]
WRONG = [
    "tree: mvoe",
    "tree: {mvoe: {}}",
    "tree: grip",
    "tree: {grip: {speed: 3}}",
    "tree: {grip: [1, 2, 3]}",
    "tree: {grip: {at: [1, 2], sped: 3}}",
    "tree: {grip: {at: [1, 2], speed: 51}}",
    "tree: {grip: {at: [1, 2], speed: fast}}",
    "tree: {move: {side: up}}",
    "tree: {move: {mode: c}}",
    "tree: {move: {hold: 3 days}}",
    "tree: {move: {fast: maybe}}",
    "tree: {move: {to: {z: 1}}}",
    "tree: {move: {path: [1.5]}}",
    "tree: {ready: 3}",
    "tree: {rinse: {time: 3}}",
    "tree: {move: {}, ready: {}}",
    "tree: {timeout: 3}",
    "tree: {move: {}, retyr: 3}",
    "tree: {move: {}, retry: 0}",
    "tree: {move: {}, retry: {only: SLIPPED}}",
    "tree: {move: {}, recover: {slipped: move}}",
    "tree: {move: {}, save: $x}",
    "tree: [$(x > 1)]",
    "tree: {repeat: {times: 3}}",
    "tree: {parallel: {need: most, do: [move]}}",
    "tree: {move: {}, always: [{sequence: [mvoe]}]}",
    "tree: {move: {}, retyr: 3}\nsubtrees: {brand_new: move}",
    "tre: move",
    "devices: {arm: {driver: Arm, prot: COM3}}",
    "devices: {arm: {driver: Arm, port: COM3, baud: high}}",
    "devices: {arm: {port: COM3}}",
]


def data_of(text):
    """As an editor reads it: YAML 1.2, with keys as text."""
    return json.loads(json.dumps(plain(parse_yaml(text, "", Problems()))))


def errors(schema, text):
    return [error.message for error in Draft7Validator(schema).iter_errors(data_of(text))]


@pytest.fixture(scope="module")
def schema(tmp_path_factory):
    folder = tmp_path_factory.mktemp("schema")
    (folder / "arm.py").write_text(LEAVES)
    rinse = "{params: {times: 1}, do: {fail: NO_WATER}}"
    (folder / "tree.yaml").write_text(f"labtree: 1\nleaves: arm.py\nsubtrees: {{rinse: {rinse}}}\ntree: oops")
    return schema_of(folder / "tree.yaml")


@pytest.mark.parametrize("text", RIGHT)
def test_what_is_right_passes(schema, text):
    assert errors(schema, f"labtree: 1\n{text}") == []


@pytest.mark.parametrize("text", WRONG)
def test_planted_mistakes_fail(schema, text):
    assert errors(schema, f"labtree: 1\n{text}")


def test_it_offers_every_word_and_the_users_own(schema):
    Draft7Validator.check_schema(schema)
    definitions = schema["definitions"]
    keys = definitions["closed-node"]["properties"]
    assert set(keys) == {*KINDS, *MODIFIERS, "save", "grip", "move", "ready", "rinse"}
    assert set(schema["else"]["then"]["properties"]) == set(TREE_KEYS)
    assert set(schema["then"]["properties"]) == set(RIG_KEYS)
    assert {"SLIPPED", "NO_WATER", "TIMEOUT"} <= set(definitions["closed-recover"]["properties"])
    grip = definitions[keys["grip"]["$ref"].rpartition("/")[2]]
    assert grip["description"] == "Close the jaws.\nFails with SLIPPED."


@pytest.mark.parametrize("name", shipped("tree"))
def test_shipped_trees_pass(name):
    text = shipped("tree")[name].read_text(encoding="utf-8")
    assert errors(schema_of(name), text) == errors(schema_of(None), text) == []


def test_shipped_rigs_pass():
    found = {name: errors(schema_of(None), file.read_text("utf-8")) for name, file in shipped("rig").items()}
    assert found and not any(found.values())


def test_every_valid_conformance_case_passes(tmp_path):
    leaves, rejected = [CONFORMANCE / "leaves.py"], []
    of_leaves_alone = schema_of(None, leaves)
    for case in yaml.safe_load((CONFORMANCE / "runs.yaml").read_text(encoding="utf-8")):
        texts = {"tree.yaml": case["file"], **case.get("files", {})}
        for name, text in texts.items():
            (tmp_path / name).write_text(f"labtree: 1\n{text}", encoding="utf-8")
        for schema in (of_leaves_alone, schema_of(tmp_path / "tree.yaml", leaves)):
            rejected += [case["name"]] * bool(errors(schema, f"labtree: 1\n{case['file']}"))
    assert rejected == []


def test_the_command_prints_or_saves_it(project):
    printed = project.run("schema", "lab.py").stdout
    assert project.run("schema", "--leaves", "lab.py", "-o", "s.json").returncode == 0
    assert (project.folder / "s.json").read_text() == printed
    assert errors(json.loads(printed), "labtree: 1\ntree: {work: {second: 1}}")
    assert project.run("schema", "missing.py", "-o", "s.json").returncode == 2
    assert (project.folder / "s.json").read_text() == printed


@pytest.mark.parametrize("words", [[], ["--from", "mosquito"]])
def test_a_new_project_has_its_schema_wired_up(project, words):
    assert project.run("new", "fresh", *words).returncode == 0
    folder = project.folder / "fresh"
    written = (folder / "labtree.schema.json").read_text()
    assert written == project.run("schema", "fresh/tree.yaml").stdout
    for name in ("tree.yaml", "rig.yaml"):
        text = (folder / name).read_text(encoding="utf-8")
        assert text.startswith("# yaml-language-server: $schema=labtree.schema.json\n")
        assert errors(json.loads(written), text) == []


def test_a_new_projects_tests_pass_and_fail_without_the_recovery(project):
    def pytest_output():
        words = [sys.executable, "-m", "pytest", "-q", "fresh"]
        return subprocess.run(words, capture_output=True, text=True).stdout

    project.run("new", "fresh")
    assert "2 passed" in pytest_output()
    tree = project.folder / "fresh" / "tree.yaml"
    tree.write_text("".join(line for line in tree.read_text().splitlines(True) if "retry:" not in line))
    assert "1 failed, 1 passed" in pytest_output()


def test_a_new_project_withstands_every_fault(project):
    project.run("new", "fresh")
    report = project.json("faults", "fresh/tree.yaml", "--strict", "--min-coverage", "100%")
    assert report["outcomes"]["recovered"] > 0
