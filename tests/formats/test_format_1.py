"""Files of format 1 keep their meaning. Never edit those in format-1/: users have such files."""

from pathlib import Path

import pytest
import yaml

import labtree
from labtree import events
from labtree.cli import main
from labtree.language import keywords, operations
from labtree.language.rig import RIG_KEYS
from labtree.language.treefile import TREE_KEYS

FOLDER = Path(__file__).with_name("format-1")
RIGS = sorted(FOLDER.glob("*rig.yaml"))
TREES = sorted(set(FOLDER.glob("*.yaml")) - set(RIGS))


def transcript():
    run = labtree.load(FOLDER / "tree.yaml", set={"operator": "Ada"})
    reader = run.events.subscribe([events.Log])
    result = run.run()
    failure = result.failure
    lines = [line for line in reader.drain() if "Go on?" not in line.text]  # labtree's own words may change
    return [
        *(f"{line.time:5.2f}  {line.text}" for line in lines),
        f"{result.status} after {result.elapsed:g} s",
        f"{failure.code} at line {failure.line}, caused by {failure.cause.code}",
        f"vars {sorted(result.vars.items())}",
        f"metrics {result.metrics}",
    ]


def test_they_give_the_same_run():
    assert transcript() == (FOLDER / "run.txt").read_text("utf-8").splitlines()


def test_a_rig_may_call_a_driver_by_its_entry_point(tmp_path):
    (tmp_path / "tree.yaml").write_text("labtree: 1\ntree: succeed\n")
    assert main(["check", str(tmp_path / "tree.yaml"), "--rig", str(FOLDER / "real-rig.yaml")]) == 0


def documents(files):
    return [yaml.load(file.read_text("utf-8"), yaml.BaseLoader) for file in files]


def words_in(data, outer=""):
    """Each key and each bare word, alone and with the key that holds it."""
    if isinstance(data, list):
        for item in data:
            yield from words_in(item, outer)
    else:
        for word in data if isinstance(data, dict) else [data]:
            yield from (word, f"{outer}.{word}")
            yield from words_in(data[word], word) if isinstance(data, dict) else ()


@pytest.mark.parametrize(("files", "keys"), [(TREES, TREE_KEYS), (RIGS, RIG_KEYS)], ids=["trees", "rigs"])
def test_they_use_every_key(files, keys):
    assert {key for document in documents(files) for key in document} == set(keys)


def test_they_use_every_word_and_function():
    used = set(words_in(documents(TREES)))
    options = {f"{word}.{option}" for word, known in keywords.OPTIONS.items() for option in known}
    assert (keywords.RESERVED | options) - used == set()
    assert [name for name in operations.FUNCTIONS if not any(f"{name}(" in word for word in used)] == []
