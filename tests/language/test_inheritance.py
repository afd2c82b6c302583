"""`extends`, `amend`, and what the caller overrides."""

import pytest

from tests.language.support import load, refusal, run, warnings_of, write

BASE = """
    params: {speed: 1, tries: 2}
    vars: {trace: ""}
    subtrees:
      note: {params: {text: required}, do: {set: {trace: $(trace + text)}}}
      pick: [{note: p}, {fail: SLIPPED}]
    tree:
      pick:
      retry: $tries
      recover: {SLIPPED: {note: "-old"}}
"""


def trace_of(text):
    write("base.yaml", BASE)
    return run(f"extends: base.yaml\n{text}").vars["trace"]


@pytest.mark.parametrize(
    ("text", "trace"),
    [
        ("", "pp-old"),
        ("params: {tries: 3}", "ppp-old"),
        ("vars: {trace: '>'}", ">pp-old"),
        ("subtrees: {pick: {note: q}}", "q"),
        ("tree: {note: mine}", "mine"),
        ("amend: {pick: {retry: 4}}", "pppp-old"),
        ("amend: {pick: {recover: {SLIPPED: {note: -new}}}}", "pp-new"),
        ("amend: {pick: {recover: {any: [{note: -new}, {fail: $failure}]}}}", "pp-new-old"),
        ("amend: {pick: {always: {note: '!'}}}", "pp-old!"),
        ("amend: {pick: {if: false}}", ""),
        ("amend: {pick: {retry: {attempts: 2, between: {pick: , recover: {any: succeed}}}}}", "ppp-old"),
    ],
)
def test_a_file_changes_what_it_inherits(text, trace):
    assert trace_of(text) == trace


def test_the_newest_amendment_goes_first():
    write("base.yaml", BASE)
    amend = "amend: {pick: {recover: {any: [{note: -%s}, {fail: $failure}]}}}"
    write("middle.yaml", "extends: base.yaml\n" + amend % "middle")
    assert run("extends: middle.yaml\n" + amend % "top").vars["trace"] == "pp-top-middle-old"


def test_an_amendment_that_is_inherited_twice_applies_once():
    write("base.yaml", BASE)
    write("middle.yaml", "extends: base.yaml\namend: {pick: {always: {note: '!'}}}")
    write("left.yaml", "extends: middle.yaml")
    write("right.yaml", "extends: ./middle.yaml")
    assert run("extends: [left.yaml, right.yaml]").vars["trace"] == "pp-old!"


def test_paths_are_relative_to_the_file_that_holds_them(tmp_path):
    write("lib/base.yaml", "leaves: [hand.py]\nrig: rig.yaml\nvars: {out: 0}\ntree: {wave: , save: out}")
    write("lib/rig.yaml", "devices: {link: {driver: Link}}")
    (tmp_path / "lib/hand.py").write_text("from labtree import action\n@action\ndef wave(): return 7\n")
    assert run("extends: lib/base.yaml").vars == {"out": 7}


@pytest.mark.parametrize(("left", "right"), [("1", "2"), ("1", "true"), ("[0]", "[false]"), ("1.1", "1.10x")])
def test_bases_that_disagree_are_refused_until_the_file_settles_it(left, right):
    write("a.yaml", f"params: {{p: {left}}}")
    write("b.yaml", f"params: {{p: {right}}}")
    text = "extends: [a.yaml, b.yaml]\ntree: park"
    assert "two bases define 'p' differently: a.yaml:1:10 and b.yaml:1:10" in refusal(text)
    assert load(text + "\nparams: {p: 3}").params == {"p": 3}


def test_bases_may_agree():
    write("a.yaml", "params: {p: {x: 1, y: .nan}}")
    write("b.yaml", "params:\n  p:\n    y: .nan\n    x: 1.0")
    assert load("extends: [a.yaml, b.yaml]\ntree: park").params["p"]["x"] == 1


@pytest.mark.parametrize(
    ("text", "start", "words"),
    [
        ("extends: bsae.yaml", "t.yaml:1:10", "Did you mean 'base.yaml'?"),
        ("extends: t.yaml", "t.yaml:1:10", "t.yaml → t.yaml"),
        ("amend: {park: {retry: 2}}\ntree: park", "t.yaml:1:1", "extends none"),
        ("extends: base.yaml\namend: {pcik: {retry: 2}}", "t.yaml:2:9", "Did you mean 'pick'?"),
        ("extends: base.yaml\namend: {pick: {retyr: 2}}", "t.yaml:2:16", "Did you mean 'retry'?"),
        ("extends: base.yaml\nparams: {tries: many}", "base.yaml:8:10", "but it is 'many'"),
    ],
)
def test_mistakes_name_the_file_that_they_are_in(text, start, words):
    write("base.yaml", BASE)
    message = refusal(text)
    assert message.startswith(f"{start}: ")
    assert words in message


def test_an_amendment_of_what_no_base_calls_is_a_warning():
    write("base.yaml", BASE)
    (warning,) = warnings_of("extends: base.yaml\namend: {park: {retry: 2}}")
    assert "amends nothing" in warning


PARAMS = "params: {n: 1, twice: $(2 * n), flag: false, label: x, wells: [A1], any: required}\ntree: park"


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ("n=4", {"n": 4, "twice": 8}),
        ("n=500ms", {"n": 0.5}),
        ("flag=yes", {"flag": True}),
        ("label=007", {"label": "007"}),
        ("label=a=b: $c #d", {"label": "a=b: $c #d"}),
        ("label=", {"label": ""}),
        ("wells=[B1, 2]", {"wells": ["B1", 2]}),
        ("any=1e-3", {"any": 0.001}),
    ],
)
def test_a_setting_is_read_in_the_light_of_its_default(setting, expected):
    params = load(PARAMS, settings=["any=0", setting]).params
    assert {name: params[name] for name in expected} == expected


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("n=1O", "--set n: n must be a number, but it is '1O'."),
        ("n=1,5", "a decimal point and no commas"),
        ("flag=maybe", "true or false"),
        ("wells=A1,A2", "a list, as in [a, b]"),
        ("wells=[A1", "starts with a bracket"),
        ("lable=y", "Did you mean 'label'?"),
        ("n", "write NAME=VALUE"),
        ("arm.port=1", "there is no rig"),
    ],
)
def test_a_bad_setting_is_refused(setting, words):
    assert words in refusal(PARAMS, settings=["any=0", setting])
