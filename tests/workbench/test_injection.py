import pytest

import labtree

FIVE_TRIES = """
    vars: {failed: []}
    tree:
      for_each:
        in: [1, 2, 3, 4, 5]
        as: call
        do: {grip: {}, recover: {SLIP: {set: {failed: "$(failed + [call])"}}}}
"""


@pytest.mark.parametrize(
    ("when", "failed"), [("", [1]), ("@3", [3]), ("@3+", [3, 4, 5]), ("@all", [1, 2, 3, 4, 5]), ("@6+", [])]
)
def test_which_calls_fail(project, when, failed):
    assert labtree.run(project.tree(FIVE_TRIES), fail=[f"grip:SLIP{when}"]).vars["failed"] == failed


def test_a_condition_can_be_made_true(project):
    tree = project.tree("tree: is_hot")
    assert (labtree.run(tree).status, labtree.run(tree, fail=["is_hot:true"]).status) == (
        "failure",
        "success",
    )


@pytest.mark.parametrize(
    ("fault", "said"),
    [("grip:true", "only a condition"), ("grip:SLIP@all+", "write"), ("grip:SLIP@+", "write")],
)
def test_refusals(project, fault, said):
    with pytest.raises(labtree.TreeError, match=said):
        labtree.load(project.tree(FIVE_TRIES), fail=[fault])
