"""Runaway input is refused by the limit that it breaks, before it fills the memory."""

import tracemalloc

import pytest

from labtree.language import limits
from tests.language.support import load, problems_of, refusal, run, write


def doubling(form, first):
    return "\n".join([first, *(form.format(this=n + 1, last=n) for n in range(40))])


RUNAWAYS = {
    "size": (lambda: "#" * limits.FILE_BYTES, "limit of 4 MiB"),
    "brackets": (lambda: "tree: " + "[" * 100_000, f"limit of {limits.YAML_DEPTH} levels"),
    "nodes in nodes": (lambda: "tree: " + "[" * 200 + "]" * 200, f"limit of {limits.TREE_DEPTH} levels"),
    "anchors": (
        lambda: doubling("  a{this}: &a{this} [*a{last}, *a{last}]", "vars:\n  a0: &a0 x"),
        f"limit of {limits.YAML_VALUES:,} values",
    ),
    "subtrees": (
        lambda: doubling("  s{this}: [s{last}, s{last}]", "tree: s40\nsubtrees:\n  s0: park"),
        f"limit of {limits.TREE_NODES:,} nodes",
    ),
    "chain of subtrees": (
        lambda: "tree: s0\nsubtrees:\n  s500: park\n" + "".join(f"  s{n}: s{n + 1}\n" for n in range(500)),
        f"limit of {limits.TREE_DEPTH} levels",
    ),
    "long expression": (lambda: f"tree:\n  log: $({'1+' * 1000}1)", "limit of 2,000 characters"),
    "deep expression": (lambda: f"tree:\n  log: $({'-' * 500}1)", f"limit of {limits.VALUE_DEPTH} levels"),
}


@pytest.mark.parametrize("name", RUNAWAYS)
def test_a_runaway_file_is_refused_by_name(name):
    text, words = RUNAWAYS[name]
    assert words in refusal(text())


@pytest.mark.parametrize(
    "value",
    [
        "$(9 ** 9 ** 9)",
        "$('a' * 10 ** 12)",
        "$([[0] * 9999] * 9999)",
        "$(range(10 ** 30))",
        "$(range(2 ** 4000, 2 ** 4000 + 999999))",
        "$(str([2 ** 4000] * 999999))",
        "$(round(1, -10 ** 9))",
        "$(int('9' * 999999))",
        pytest.param("$('a' * 999999)" * 200, id="text of large parts"),
        pytest.param("[&a \"$('a' * 999999)\"" + ", {k: [*a]}" * 200 + "]", id="list of large parts"),
    ],
)
def test_a_huge_result_is_refused_before_it_is_made(value):
    tracemalloc.start()
    try:
        message = refusal(f"vars:\n  x: {value}\ntree: park")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert message.startswith("t.yaml:2:6: ")
    assert "over the limit of" in message
    assert peak < 20e6


@pytest.mark.parametrize("step", ["$(x + x)", "[$x]", "[$x, $x, $(len(x) * 'abc')]", "{a: $x}", "$x$x"])
def test_a_value_that_grows_in_a_loop_ends_the_run(step):
    result = run(f"vars: {{x: ab}}\ntree:\n  repeat:\n    times: 500\n    do:\n      set:\n        x: {step}")
    assert (result.status, result.failure.line) == ("error", 7)
    assert "the limit of" in result.failure.message


def test_a_tree_as_deep_as_allowed_runs():
    depth = limits.TREE_DEPTH - 1
    assert run("tree: " + "{sequence: [" * depth + "park" + "]}" * depth).status == "success"


def test_a_long_chain_of_files_is_refused():
    for number in range(60):
        write(f"{number}.yaml", f"extends: {number + 1}.yaml")
    assert f"limit of {limits.EXTENDS_DEPTH} files" in refusal("extends: 0.yaml")


def test_a_flood_of_problems_is_cut_off():
    lines = problems_of(load, "tree:\n" + "  - 1\n" * 2000)
    assert len(lines) == limits.PROBLEMS + 1
    assert any("checking stopped" in line for line in lines)
