"""`labtree faults` finds planted mistakes, and what it says of them is true."""

import shutil

import pytest

from labtree.language.shipped import shipped

SAFE = """
    tree:
      sequence: [lower, {work: {}, retry: {attempts: 2, between: oil}}]
      timeout: 20s
      always: {lift: {}, timeout: 5s}
"""


def outcomes(report):
    return {" ".join(case["faults"]): case["outcome"] for case in report["results"]}


def titles(report, outcome):
    return [finding["title"] for finding in report["findings"] if finding["outcome"] == outcome]


def test_each_site_gets_its_codes_a_hang_and_a_cancel(project):
    report = project.json("faults", project.tree(SAFE))
    assert outcomes(report) == {
        "lower#1:hang": "failed",
        "lower#1:cancel+0.5s": "cancelled",
        "work#1:JAM": "recovered",
        "work#1:JAM@all": "failed",
        "work#1:hang": "failed",
        "work#1:cancel+1s": "cancelled",
        "lift#1:hang": "emergency stop",
        "lift#1:cancel+0.5s": "cancelled",
        "work#1:JAM oil#1:DRY": "failed",
        "work#1:JAM oil#1:DRY@all": "failed",
    }
    assert [report[key] for key in ("cases", "violations", "bugs", "coverage")] == [10, 0, 0, 1]


def test_a_missing_always_is_a_violation(project):
    tree = project.tree("tree: {sequence: [lower, work, lift], timeout: 20s}")
    report = project.json("faults", tree, exit_code=1)
    assert titles(report, "violation") == ["the squeezer was left down"]
    assert outcomes(report)["work#1:JAM"] == outcomes(report)["work#1:cancel+1s"] == "violation"
    assert "Not passed: 7 cases with a violation." in project.run("faults", tree).stdout


def test_the_mosquito_line_without_its_clean_up_leaves_the_squeezer_down(project):
    for name in ("mosquito-paper", "mosquito-calibration"):
        shutil.copy(shipped("tree")[name], project.folder)
    file = project.folder / "mosquito-paper.yaml"
    words = ("faults", file, "--only", "collect", "--set", "mosquitoes=4")
    assert project.json(*words)["violations"] == 0
    lines = file.read_text(encoding="utf-8").splitlines(keepends=True)
    file.write_text("".join(line for line in lines if "- {raise_squeezer:" not in line), encoding="utf-8")
    assert any("squeezer" in title for title in titles(project.json(*words, exit_code=1), "violation"))


def test_handlers_that_can_never_run_lower_the_coverage(project):
    tree = project.tree("""
        tree:
          sequence: [{grip: {}, recover: {SLIP: succeed}}, oil]
          recover:
            DRY: succeed
            SLIP: {log: the inner handler takes it}
            any: {log: never, if: $(1 > 2)}
    """)
    report = project.json("faults", tree)
    assert report["coverage"] == 0.5
    assert [(each["what"], each["line"]) for each in report["never_ran"]] == [
        ("recover SLIP", 8),
        ("recover any", 9),
    ]
    assert project.run("faults", tree, "--min-coverage", "50%").returncode == 0
    done = project.run("faults", tree, "--min-coverage", "0.51")
    assert done.returncode == 1
    assert "SLIP cannot arrive here" in done.stdout and "50% (2 of 4 branches ran)" in done.stdout


def test_waits_without_a_timeout_are_stuck(project):
    tree = project.tree("""
        tree:
          - wait: {until: door_closed}
          - {wait: {until: door_closed}, timeout: 10min}
          - work
          - {work: {}, timeout: 2h}
        poll: 10s
    """)
    report = project.json("faults", tree)
    stuck = [faults for faults, outcome in outcomes(report).items() if outcome == "stuck"]
    assert stuck == ["door_closed#1:DOOR_OPEN@all", "work#1:hang"]
    assert "nothing ends a hang of work at tree.yaml:7: it needs a timeout" in titles(report, "stuck")
    assert (report["stuck"], report["bugs"]) == (2, 0)
    assert project.run("faults", tree, "--strict").returncode == 1


def test_a_timeout_above_an_always_does_not_bound_it(project):
    tree = project.tree("tree: {sequence: [{grip: {}, always: lift}], timeout: 5s}")
    assert titles(project.json("faults", tree), "stuck") == [
        "nothing ends a hang of lift at tree.yaml:4: it needs a timeout"
    ]


def test_an_endless_retry_is_stuck_and_a_patient_one_is_not(project):
    tree = project.tree("""
        tree:
          - {grip: {}, retry: forever}
          - {oil: {}, retry: {attempts: 6, delay: 10min, backoff: 3}}
    """)
    found = outcomes(project.json("faults", tree))
    assert (found["grip#1:SLIP@all"], found["oil#1:DRY@all"]) == ("stuck", "failed")


def test_bugs_in_handlers_and_halts_are_grouped_by_their_line(project):
    tree = project.tree("""
        tree:
          sequence: [grip, oil, stop_badly]
          timeout: 5s
          recover: {SLIP: divide, DRY: divide}
    """)
    report = project.json("faults", tree, exit_code=1)
    division, brake = [finding for finding in report["findings"] if finding["outcome"] == "bug"]
    assert (report["bugs"], division["cases"], brake["cases"]) == (5, 4, 1)
    assert "ZeroDivisionError" in division["title"] and "lab.py:" in division["title"]
    assert "no brake" in brake["title"]


def test_a_crash_and_a_spin_cost_only_their_own_cases(project):
    tree = project.tree("tree: {sequence: [grip, oil, undeclared], recover: {SLIP: die, DRY: spin}}")
    report = project.json("faults", tree, "--wall-limit", "4s", exit_code=1)
    found = outcomes(report)
    assert (found["grip#1:SLIP"], found["oil#1:DRY"]) == ("bug", "stuck")
    assert found["undeclared#1:FAILED"] == "failed"
    assert "signal 9" in titles(report, "bug")[0]
    assert "on the wall clock (lab.py:" in titles(report, "stuck")[0]


def test_pasted_commands_repeat_their_cases(project):
    tree = project.tree(
        """
        params: {note: none}
        tree:
          sequence: [{ask: {question: Ready, default: ok}}, lower, {work: {}, timeout: 5s}, lift, oil]
          recover: {DRY: divide}
        """,
        name="it's a $tree.yaml",
    )
    report = project.json("faults", tree, "--set", "note=a b; 'c' #d", "--seed", "-3", exit_code=1)
    by_faults = {" ".join(case["faults"]): case["command"] for case in report["results"]}
    expected = {
        "work#1:JAM": ("failure", "JAM", 1, 1),
        "work#1:cancel+1s": ("cancelled", None, 2, 1),
        "oil#1:DRY": ("error", "BUG", 4, 0),
        "lift#1:hang": ("failure", "TIMEOUT", 81, 0),
    }
    for faults, wanted in expected.items():
        result = project.paste(by_faults[faults])
        code = result["failure"] and result["failure"]["code"]
        assert (result["status"], code, result["elapsed"], result["metrics"]["violations"]) == wanted
        assert result["seed"] == -3


def test_the_number_of_workers_changes_nothing(project):
    tree = project.tree("tree: [count_calls, {work: {}, retry: {attempts: 2, between: [oil, grip]}}, lift]")
    one, three = (project.json("faults", tree, "--workers", count) for count in (1, 3))
    assert one == three and one["cases"] == 10


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--rig", "real.yaml"], "real.yaml:2:11: the device 'press' is real"),
        (["--only", "wrok"], "Did you mean 'work'?"),
        (["--set", "press.opens_unless=2"], "did not open: no air"),
        (["--min-coverage", "nan"], "a share such as 0.9"),
        (["--workers", "0"], "a whole number from 1"),
        (["--max-time", "soon"], "a duration such as"),
    ],
)
def test_bad_input(project, words, said):
    (project.folder / "real.yaml").write_text("labtree: 1\ndevices: {press: {driver: RealPress}}\n")
    done = project.run("faults", project.tree(SAFE), *words)
    assert (done.returncode, done.stdout) == (2, "")
    assert said in done.stderr
