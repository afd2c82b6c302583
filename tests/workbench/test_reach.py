"""How `labtree faults` gets to what a run without faults never reaches, and copes without a good run."""

import pytest

HARD_TO_REACH = {
    "a handler in a handler in a handler": """
        tree:
          grip:
          recover: {SLIP: {oil: {}, recover: {DRY: {work: {}, recover: {JAM: succeed}}}}}
    """,
    "a timeout behind a retry": """
        tree: {lift: {}, timeout: 5s, retry: 3, recover: {TIMEOUT: succeed}}
    """,
    "a fallback behind a retry": """
        tree: {fallback: [grip, oil], retry: 2, recover: {DRY: succeed}}
    """,
    "a parallel that needs any one": """
        tree: {parallel: {need: any, do: [work, work, work]}, timeout: 9s, recover: {JAM: succeed}}
    """,
    "a handler for late in the run": """
        tree:
          for_each:
            in: [1, 2, 3]
            as: tube
            do: {grip: {}, recover: {SLIP: {oil: {}, if: $(tube == 3)}}}
    """,
    "a handler that needs another to have run": """
        vars: {blind: false}
        tree:
          - {grip: {}, recover: {SLIP: {set: {blind: true}}}}
          - {oil: {}, recover: {DRY: {log: both are gone, if: $blind}}}
    """,
    "a rare seed": """
        tree:
          - {luck: {}, save: luck}
          - {grip: {}, retry: 2, if: $(luck < 0.3)}
    """,
    "an if on a sensor": """
        tree:
          - {grip: {}, retry: 2, if: is_hot}
          - {oil: {}, retry: 2, if: {not: door_closed}}
          - fallback: [{log: shut, if: door_closed}, {grip: {}, retry: 2}]
          - fallback: [door_closed, {oil: {}, retry: 2}]
    """,
    "an inverted guard": """
        tree: {sequence: [{grip: {}, guard: {not: is_hot}}], recover: {CHECK_FAILED: oil}}
    """,
    "the next item": """
        tree: {try_each: {in: [1, 2], as: side, do: grip, only: SLIP}}
    """,
    "a leaf that declares nothing": """
        tree: {undeclared: {}, recover: {SPILL: succeed, any: succeed}}
    """,
}


@pytest.mark.parametrize("text", HARD_TO_REACH.values(), ids=HARD_TO_REACH)
def test_it_reaches(project, text):
    report = project.json("faults", project.tree(text), "--workers", "1")
    assert (report["coverage"], report["never_ran"], report["not_reached"]) == (1, [], [])
    assert report["outcomes"]["not struck"] == 0 < report["cases"]


def test_what_no_run_reaches_is_named(project):
    tree = project.tree("""
        params: {wet: false}
        tree:
          - {oil: {}, retry: 2, if: $wet}
          - {grip: {}, guard: $(not wet)}
    """)
    report = project.json("faults", tree)
    assert [each["what"] for each in report["not_reached"]] == ["oil#1"]
    assert [each["line"] for each in report["never_tripped"]] == [7]
    assert report["coverage"] == 0
    assert "in the if at tree.yaml:6  oil  oil#1" in project.run("faults", tree).stdout


def test_one_piece_of_yaml_is_one_branch_and_a_choice_is_none(project):
    tree = project.tree("""
        subtrees:
          careful: {grip: {}, retry: 2}
        tree:
          - careful
          - {careful: {}, if: false}
          - fallback: [{oil: {}, if: true}, {log: never}]
          - fallback: [door_closed, {log: open}]
    """)
    done = project.run("faults", tree).stdout
    assert "(1 of 1 branch ran)" in done and "1 site, whose YAML was tested elsewhere" in done


def test_a_guard_trips_in_mid_action_and_stays_tripped_for_its_handler(project):
    tree = project.tree("""
        tree:
          sequence: [{sequence: [lower, lift], guard: door_closed, timeout: 9s}]
          retry: {attempts: forever, only: DOOR_OPEN, between: {wait: {until: door_closed}, timeout: 1min}}
    """)
    results = project.json("faults", tree, "--only", "door_closed", exit_code=1)["results"]
    (stays_open,) = [case for case in results if case["faults"][-1].endswith("+")]
    result = project.paste(stays_open["command"])
    assert (stays_open["outcome"], result["failure"]["code"]) == ("violation", "TIMEOUT")
    assert 60.5 < result["elapsed"] < 61.5
    assert "stuck" not in [case["outcome"] for case in results]


def test_only_counts_the_branches_that_its_leaves_can_reach_and_the_dead_ones(project):
    tree = project.tree("""
        tree:
          sequence: [grip, {oil: {}, retry: 2}]
          recover: {SLIP: succeed, DRY: succeed, JAM: succeed}
    """)
    report = project.json("faults", tree, "--only", "grip")
    assert ([each["what"] for each in report["never_ran"]], report["coverage"]) == (["recover JAM"], 0.5)


def test_a_seed_that_fails_by_itself_is_passed_over(project):
    tree = project.tree("tree: {work: {}, timeout: 5s, retry: 2}")
    luck = project.json("trials", tree, "-n", "1")["metrics"]["luck"]["mean"]
    results = project.json("faults", tree, "--set", f"press.jams={luck + 1e-6}")["results"]
    assert results[0]["outcome"] == "recovered" and results[0]["seed"] > 0
    done = project.run("faults", tree, "--set", "press.jams=2")
    assert "Even without a fault the run ends with JAM" in done.stdout


def test_a_violation_without_any_fault_counts(project):
    report = project.json("faults", project.tree("tree: {lower: {}, timeout: 5s}"), exit_code=1)
    assert report["findings"][0]["command"] == "labtree run tree.yaml"


def test_a_tree_that_never_ends_needs_a_max_time(project):
    tree = project.tree("""
        tree:
          repeat:
            do: [{work: 600, retry: 2, timeout: 2h}, lift]
    """)
    done = project.run("faults", tree)
    assert done.returncode == 2 and "say with --max-time" in done.stderr
    results = project.json("faults", tree, "--max-time", "5h")["results"]
    found = {case["faults"][0]: case["outcome"] for case in results}
    assert [found[fault] for fault in ("work#1:JAM", "work#1:hang", "work#1:JAM@all", "lift#1:hang")] == [
        "recovered",
        "recovered",
        "failed",
        "stuck",
    ]


def test_runs_that_do_not_repeat_are_pointed_out(project):
    assert (
        "Two runs with the same seed differed" in project.run("faults", project.tree("tree: dawdle")).stdout
    )


def test_a_fault_that_never_strikes_is_no_recovery(project):
    (project.folder / "once.py").write_text(
        "import os, labtree\n"
        "@labtree.action(fails=[])\n"
        "def is_first():\n"
        "    return not os.path.exists('seen') and not open('seen', 'w').close()\n"
    )
    tree = project.tree("tree: [{is_first: {}, save: first}, {grip: {}, if: $first}]")
    report = project.json("faults", tree, "--leaves", "once.py", "--workers", "1")
    assert [case["outcome"] for case in report["results"]] == ["not struck", "not struck"]
