"""Any input gives a tree that can be drawn, or a refusal that names a place. Never a traceback."""

import copy
import json
import random
import re
from pathlib import Path

import pytest
import yaml

from labtree import TreeError
from labtree.language.keywords import OPTIONS, RESERVED
from labtree.language.loader import load_workflow
from labtree.language.treefile import TREE_KEYS
from labtree.views.diagrams import as_graphviz, as_mermaid, as_text
from tests.language.support import LAB, write

SEEDS = range(3)
ROUNDS = 100
TREE = """\
labtree: 1
extends: base.yaml
rig: rig.yaml
poll: 5ms
params: {n: 2, wells: [a, b]}
vars: {x: $n}
amend: {park: {retry: 2, if: $(n > 1)}}
subtrees:
  pick: {params: {at: required, v: 3}, do: {grip: {at: $at, speed: $v}, lock: arm}, returns: $v}
tree:
  - pick: [1, $x]
    save: x
    timeout: 1s
    verify: door_closed
    retry: {attempts: $n, only: [SLIPPED], between: inherited, delay: 1, backoff: 2}
    recover: {TIMEOUT: {fail: {code: LOST, message: $failure.code, fatal: true}}, any: succeed}
    guard: {not: $(x < 0)}
    always: [park, {port_of: {gripper: g}}]
  - parallel: {need: 1, do: [{wait: {until: door_closed}}, {ask: {question: q, choices: $wells, default: a}}]}
  - try_each: {in: $wells, as: w, do: {switch: {value: $w, cases: {a: park}, default: {log: at $w}}}}
  - repeat: {times: 2, until: $(x > 1), do: {set: {x: $(x + 1)}}}
    name: count
  - fallback: {reactive: true, do: [{check: {that: $x, code: ZERO}, if: door_closed}, park]}
"""
RIG = "labtree: 1\nclock: virtual\ndevices:\n  k: {driver: Link}\n  g: {driver: Gripper, link: k, log: a}\n"
KEYS = sorted({*RESERVED, *TREE_KEYS, *sum(OPTIONS.values(), ()), "park", "pick", "driver", "", "$x", "<<"})
VALUES = [
    *(None, True, 0, -1, 1.5, 1e308, 10**400, [], {}, [[]], [None], {"": None}, {"$wells": 1}),
    *("", " ", "\0", "$", "$x", "$n", "$wells", "$(wells[9])", "$({})", "$(1e999)", "$failure", "required"),
    *("park", "pick", "forever", "SLIPPED", "t.yaml", "a:b", ":", ".", "~nobody/x", "$(n,)", "$([[]])"),
]
SIGNS = [*"[]{}:,#&*!|>'\"%@`$()-?\t\n \\\0é", "<<: ", "&a ", "*a", "---\n", ": ", "\n  - ", "\x85", "\ufeff"]
WORDS = (
    "n wells x 0 1 -1 2.5 1e999 'a' true null [] {} len(%) sum(%) range(%) int(%) round(%,%) max(%) str(%)"
)
FORMS = [
    *WORDS.split(),
    *(f"(% {op} %)" for op in ["+", "-", "*", "/", "//", "%", "**", "<", "==", "in", "and", "or"]),
    "%[%]",
    "%[%:%]",
]


def verdict(tree, rig=RIG):
    Path("t.yaml").write_text(tree, encoding="utf-8")
    Path("rig.yaml").write_text(rig, encoding="utf-8")
    try:
        outline = load_workflow("t.yaml", leaves=LAB).outline
    except TreeError as error:
        assert error.problems
        for problem in error.problems:
            assert problem.at.line > 0 and problem.message, problem
        return "refused"
    assert all(draw(outline) for draw in (as_text, as_mermaid, as_graphviz))
    return "loaded"


def retyped(text, chance):
    at = chance.randrange(len(text))
    return text[:at] + chance.choice(["", *SIGNS]) + text[at + chance.choice([0, 0, 1, 5]) :]


def places(data):
    for key in list(data) if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ():
        yield data, key
        yield from places(data[key])


def rearranged(text, chance):
    data = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    (owner, key), (other, other_key) = chance.choices(list(places(data)), k=2)
    value = copy.deepcopy(chance.choice([chance.choice(VALUES), chance.choice(VALUES), other[other_key]]))
    if isinstance(owner, dict) and chance.random() < 0.3:
        value, key = owner.pop(key) if chance.random() < 0.5 else value, chance.choice(KEYS)
    owner[key] = value
    return json.dumps(data)


def expression(chance, depth=3):
    form = chance.choice(FORMS if depth else FORMS[:13])
    return re.sub(r"(?<! )%|%(?! )", lambda _: expression(chance, depth - 1), form)


@pytest.fixture(autouse=True)
def _base(_in_an_empty_folder):
    write("base.yaml", "subtrees: {inherited: park}")


def test_the_tree_that_is_damaged_below_is_sound():
    assert verdict(TREE) == "loaded"


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("damage", [retyped, rearranged])
def test_damaged_files(damage, seed):
    chance = random.Random(seed)
    verdicts = {verdict(damage(TREE, chance)) for _ in range(ROUNDS)}
    verdicts |= {verdict(TREE, damage(RIG, chance)) for _ in range(ROUNDS // 5)}
    assert verdicts == {"loaded", "refused"}


@pytest.mark.parametrize("seed", SEEDS)
def test_random_expressions_in_every_kind_of_place(seed):
    chance = random.Random(seed)
    uses = [
        *("{wait: %s}", "{check: %s}", "{log: %s}", "{grip: %s}", "{fail: %s}", "{park: , lock: %s}"),
        *("{park: , retry: %s}", "{for_each: {in: %s, as: i, do: {wait: $i}}}", "{port_of: {gripper: %s}}"),
        *("{switch: {value: %s, cases: {1: park}}}", "{ask: {question: q, choices: %s, default: 1}}"),
    ]
    head = "labtree: 1\nrig: rig.yaml\nparams: {n: 2, wells: [a, b]}\nvars: {x: 0}\ntree: "
    verdicts = {verdict(head + chance.choice(uses) % f'"$({expression(chance)})"') for _ in range(ROUNDS)}
    assert verdicts == {"loaded", "refused"}
