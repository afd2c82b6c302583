"""Tests the recovery in tree.yaml. Run it with `pytest`. On the virtual clock it takes no real time."""

from pathlib import Path

import labtree

TREE = Path(__file__).with_name("tree.yaml")


def run_with(fault: str) -> labtree.Result:
    """No tube slips by chance, so the injected fault is the only one."""
    return labtree.run(TREE, set={"tubes": 2, "arm.slips": 0}, fail=[fault])


def test_a_tube_that_slips_once_is_gripped_again() -> None:
    result = run_with("grip:SLIPPED")

    assert result.status == "success"
    assert [(each.code, each.tried, each.worked) for each in result.recoveries] == [("SLIPPED", 1, 1)]
    assert result.metrics["racked"] == 2


def test_a_tube_that_always_slips_ends_the_run_safely() -> None:
    result = run_with("grip:SLIPPED@all")

    assert result.status == "failure"
    assert result.failure and result.failure.code == "SLIPPED"
    assert result.metrics["racked"] == 0
    assert result.metrics["violations"] == 0
