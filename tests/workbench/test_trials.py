import statistics

import pytest

import labtree

JAMS = "params: {seconds: 2, sides: []}\ntree: [count_calls, {work: $seconds}]"


def test_the_figures_are_those_of_the_single_runs(project):
    tree = project.tree(JAMS)
    report = project.json("trials", tree, "-n", 12, "--seed", 5, "--set", "press.jams=0.5")
    runs = [labtree.run(tree, set={"press.jams": 0.5}, seed=seed) for seed in range(5, 17)]
    successes, lucks = sum(run.status == "success" for run in runs), [run.metrics["luck"] for run in runs]
    mean, margin = statistics.mean(lucks), 2.200985 * statistics.stdev(lucks) / 12**0.5
    assert list(report) == ["runs", "statuses", "metrics"]
    assert (report["runs"], report["statuses"]) == (12, {"success": successes, "failure": 12 - successes})
    assert report["metrics"]["luck"] == pytest.approx(
        {"mean": mean, "low": mean - margin, "high": mean + margin}
    )
    assert report["metrics"]["elapsed"] == {"mean": 2, "low": 2, "high": 2}


def test_the_number_of_workers_changes_nothing(project):
    words = ("trials", project.tree(JAMS), "-n", 30, "--sweep", "press.jams=0.2,0.7", "--workers")
    assert project.run(*words, 1).stdout == project.run(*words, 3).stdout != ""


def test_trees_are_compared_seed_by_seed_at_each_swept_value(project):
    trees = project.tree(JAMS), project.tree("extends: tree.yaml\namend: {work: {retry: 2}}", "patient.yaml")
    words = ("trials", *trees, "-n", 8, "--set", "press.jams=2", "--sweep", "seconds=1,3")
    variants = project.json(*words)["variants"]
    assert [(each["tree"], each["set"], each["compared_with"]) for each in variants] == [
        ("tree.yaml", {"seconds": "1"}, None),
        ("patient.yaml", {"seconds": "1"}, 0),
        ("tree.yaml", {"seconds": "3"}, None),
        ("patient.yaml", {"seconds": "3"}, 2),
    ]
    assert variants[3]["differences"]["elapsed"] == {"mean": 3, "low": 3, "high": 3}
    assert variants[3]["differences"]["luck"] == {"mean": 0, "low": 0, "high": 0}
    assert "+3 [+3, +3] *" in " ".join(project.run(*words).stdout.split())


def test_swept_values_may_be_lists_and_sweeps_multiply(project):
    sweeps = ("--sweep", "sides=[1, 2],['a,b']", "--sweep", "seconds=1, 2")
    variants = project.json("trials", project.tree(JAMS), "-n", 1, *sweeps)["variants"]
    assert [tuple(each["set"].values()) for each in variants] == [
        (sides, seconds) for sides in ("[1, 2]", "['a,b']") for seconds in "12"
    ]
    assert variants[1]["metrics"]["elapsed"] == {"mean": 2, "low": None, "high": None}


@pytest.mark.parametrize(("leaf", "said"), [("die", "error CRASHED"), ("divide", "error BUG at lab.py:")])
def test_a_run_that_crashes_loses_no_other(project, leaf, said):
    tree = project.tree(f"tree: [{{luck: {{}}, save: luck}}, {{{leaf}: {{}}, if: $(luck < 0.3)}}]")
    failures = project.json("trials", project.tree(JAMS, "a.yaml"), "-n", 10, "--set", "press.jams=0.3")
    unlucky = failures["statuses"]["failure"]
    assert project.json("trials", tree, "-n", 10)["statuses"] == {"success": 10 - unlucky, "error": unlucky}
    assert said in project.run("trials", tree, "-n", 10).stdout


def test_a_device_that_fails_to_open_on_some_seeds_loses_no_other(project):
    report = project.json("trials", project.tree(JAMS), "-n", 10, "--set", "press.opens_unless=0.5")
    assert 0 < report["statuses"]["error"] < 10 and report["metrics"]["luck"]["mean"] > 0.5


def test_the_printed_command_repeats_a_failure(project):
    text = project.run("trials", project.tree(JAMS), "-n", 10, "--sweep", "press.jams=0,0.3").stdout
    (command,) = [line for line in text.splitlines() if "labtree run" in line]
    assert project.paste(command)["failure"]["code"] == "JAM"


def test_faults_and_a_time_limit_apply_to_each_run(project):
    report = project.json("trials", project.tree(JAMS), "-n", 2, "--fail", "work:hang", "--max-time", "1min")
    assert (report["statuses"], report["metrics"]["elapsed"]["mean"]) == ({"success": 0, "failure": 2}, 60)


def test_the_page_draws_each_variant_and_keeps_text_as_text(project):
    tree = project.tree(JAMS, "<b>.yaml")
    project.run("trials", tree, "-n", 5, "--sweep", "seconds=1,2,4", "--html", "page.html")
    page = (project.folder / "page.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;.yaml" in page and "<b>" not in page and "<script" not in page
    elapsed = page.partition("<h2>elapsed (s)</h2>")[2].partition("</section>")[0]
    assert elapsed.count("<circle") == 3 + 2 and "+3 [+3, +3]" in elapsed


def test_a_file_that_changes_meanwhile_is_refused(project):
    (project.folder / "edit.py").write_text(
        "import labtree\n@labtree.action\ndef edit():\n    open('tree.yaml', 'a').write('\\n#')\n"
    )
    done = project.run("trials", project.tree("tree: edit"), "--leaves", "edit.py", "-n", 3, "--workers", 1)
    assert done.returncode == 2 and "another version of this tree" in done.stderr
    assert "1 simulated run" in done.stdout


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--rig", "real.yaml"], "the device 'press' is real"),
        (["--sweep", "second=1,2"], "--sweep second: the tree has no parameter 'second'. Did you mean"),
        (["--sweep", "seconds=1,x"], "--sweep seconds: seconds must be a number"),
        (["--sweep", "seconds=1,,2"], "write NAME=a,b,c"),
        (["--sweep", "seconds=1,2", "--set", "seconds=3"], "already given"),
        (["--set", "press.opens_unless=2", "-n", "2"], "did not open: no air"),
        (["--html", "tree.yaml"], "would replace this .yaml file"),
        (["--html", "nowhere/page.html"], "cannot write there"),
        (["-n", "0"], "a whole number from 1"),
    ],
)
def test_bad_input(project, words, said):
    (project.folder / "real.yaml").write_text("labtree: 1\ndevices: {press: {driver: RealPress}}\n")
    done = project.run("trials", project.tree(JAMS), *words)
    assert (done.returncode, done.stdout) == (2, "")
    assert said in done.stderr
