"""Each mistake gets one message, with its place and its cure."""

import pytest

from tests.language.support import load, problems_of, refusal, warnings_of

# A ^ marks the place that the message must name.
MISTAKES = [
    ("tree: ^prak", "Did you mean 'park'?"),
    ("tree: {^selector: [park]}", "Did you mean 'fallback'?"),
    ("tree: {park: , ^retyr: 3}", "Did you mean 'retry'?"),
    ("tree: {park: , ^log: hi}", "a node has one kind"),
    ("tree: ^{timeout: 1s}", "has no kind"),
    ("tree: ^3", "a node belongs here"),
    ("tree: ^$(1 < 2)", "Did you mean `check: $(1 < 2)`?"),
    ("tree: park\n^parms: {}", "Did you mean 'params'?"),
    ("tree: park\n^tree: park", "given twice, first on line 1"),
    ("^name: empty", "has no `tree`"),
    ("tree: ^grip", "grip needs the argument 'at'"),
    ("tree: {grip: {at: [0, 0], ^sped: 1}}", "Did you mean 'speed'?"),
    ("tree: {grip: {at: [0, 0], speed: ^fast}}", "argument 'speed' must be a number, but it is 'fast'"),
    ("tree: {grip: ^[0, x]}", "argument 'at'[1] must be a number"),
    ("vars: {v: 0}\ntree: {grip: ^[$v, 1, 2]}", "must be a list of 2"),
    ("tree: {grip: {at: [0, 0], speed: 1,^5}}", "a decimal point and no commas"),
    ("tree: {grip: {at: [0, 0], ^retry: 2}}", "belongs beside 'grip'"),
    ("tree:\n  grip: [0, 0]\n  ^speed: 1", "belongs inside 'grip'"),
    ("tree: {park: ^now}", "takes no arguments"),
    ("tree: {log: ready, ^steady}", "a comma ends a value"),
    ("tree:\n  log: hi\n  save: ^x", "no result to save"),
    ("tree:\n  park:\n  save: ^$x", "without the $"),
    ("tree: {wait: ^2 sec}", "a duration such as"),
    ("tree: {wait: ^-1}", "a duration such as"),
    ("tree: {wait: ^door_closed}", "{until: door_closed}"),
    ("tree: {park: , retry: ^0}", "a whole number from 1 or forever"),
    ("tree: {park: , retry: {^times: 2}}", "Did you mean 'attempts'?"),
    ("tree: {repeat: {do: park, times: ^1.5}}", "a whole number from 0"),
    ("tree: {parallel: {need: ^3, do: [park, park]}}", "at most the number of children, 2"),
    ("tree: {for_each: {in: ^5, as: x, do: park}}", "must be a list"),
    ("tree: {for_each: ^{in: [1], do: park}}", "needs 'as'"),
    ("tree: {sequence: ^park}", "takes a list of nodes"),
    ("tree: {fail: ^slipped}", "Did you mean 'SLIPPED'?"),
    ("tree: {ask: {question: go, choices: [a, b], default: ^c}}", "not among"),
    ("vars: {n: 0}\ntree: {check: ^n < 3}", "Write $(n < 3)"),
    ("tree: {park: , guard: ^park}", "guard needs a condition, but park is an action"),
    ("tree: {park: , if: ^not door_closed}", "Write {not: door_closed}"),
    ("tree: {grip: [0, 0], recover: {^SLIPED: park}}", "Did you mean 'SLIPPED'?"),
    ("tree: {grip: [0, 0], retry: {attempts: 2, only: ^JAMMED}}", "nothing declares the code JAMMED"),
    ("tree: {park: , ^recover: park}", "recover maps codes to nodes"),
    ("vars: {count: 0}\ntree: {log: ^$cuont}", "Did you mean 'count'?"),
    ("tree: {log: ^$attempt}", "a node that has retry"),
    ("tree: {log: ^$failure}", "in a recover handler"),
    ("tree: {check: ^$door_closed}", "That is a leaf"),
    ("tree: [{for_each: {in: [1], as: x, do: park}}, {log: ^$x}]", "no variable 'x'"),
    ("subtrees: {say: {log: ^$x}}\ntree: [{set: {x: 1}}, say]", "does not see its caller's names"),
    ("params: {p: 1}\ntree: {set: {^p: 2}}", "read-only"),
    ("params: {^p: required}\ntree: park", "add --set p=VALUE"),
    ("params: {p: 1}\nvars: {^p: 1}\ntree: park", "both in params and in vars"),
    ("vars: {a: ^$b, b: $a}\ntree: park", "a → b → a"),
    ("params: {p: fast}\ntree: {wait: ^$p}", "but it is 'fast'. It comes from $p."),
    ("poll: ^0\ntree: park", "more than zero"),
    ("subtrees: {^park: succeed}\ntree: succeed", "also a leaf"),
    ("subtrees: {s: park}\ntree: {^s: , save: x}", "has no `returns`"),
    ("subtrees: {s: {params: {t: required}, do: park}}\ntree: ^s", "needs the argument 't'"),
    ("subtrees: {s: {params: {t: 1}, do: {wait: ^$t}}}\ntree: {s: soon}", "but it is 'soon'"),
    ("subtrees: {unused: ^prak}\ntree: park", "Did you mean 'park'?"),
    ("subtrees: {s: {park: , ^lock: arm}}\ntree: {s: , lock: arm}", "wait for ever"),
    ("tree: ^port_of", "there is no rig"),
    ("tree:\n  - log: ^$(max(1, 2)\n", "its ) is missing"),
    ("tree: {log: ^$(max(1, 2))}", "in quotes"),
    ("vars: {a: [1]}\ntree: {log: ^$(a[0])}", "in quotes"),
    ("tree:\n  log: ^$({'a': 1})", "in quotes"),
    ("tree:\n  log: ^$('a #b')", "in quotes"),
    ('tree:\n  check: "^$("a" == 1)"', "Use the other kind"),
    ("tree:\n^\t- park", "Indent with spaces"),
    ("tree:\n^\u00a0\u00a0- park", "ordinary spaces"),
    ("tree:\n  - ^park\n    retry: 2", "write `park:`"),
    ("tree:\n  - ^wait:2s", "space after the colon"),
    ("tree:\n  ^-park", "space after the dash"),
    ('tree: {log: "C:^\\my"}', "Use single quotes"),
    ("tree:\n  wait:^\u00a02s\n  retry: 2", "U+00A0 after the colon"),
    ("name:^\u00a0pick\ntree: park", "U+00A0 after the colon"),
    ("tree:\n  - ^wait:\u00a02s", "U+00A0 after the colon"),
    ("^```yaml\ntree: park\n```", "Markdown"),
    ("tree: {park: , retry: ^'3'}", "leave out the quotes"),
    ("tree:\n  - park:\n  ^timeout: 5s", "as far as the name of its node"),
    ("tree:\n  ^\u2013 park", "a plain `- `"),
    ("tree: {check: ^\u201c$(1 > 2)\u201d}", "type plain ones"),
    ("vars: {n: 0}\ntree: {park: , if: ^$n == 0}", "Write $(n == 0)"),
    ("tree: ^*nowhere", "no anchor"),
    ("tree: ^!custom park", "is not supported"),
    ("tree: park\n---\n^tree: park", "a second YAML document"),
]


def unmarked(text):
    before = text[: text.index("^")].split("\n")
    return text.replace("^", ""), f"t.yaml:{len(before)}:{len(before[-1]) + 1}: "


@pytest.mark.parametrize(("marked", "words"), MISTAKES)
def test_a_mistake_gets_one_message_at_its_place(marked, words):
    text, place = unmarked(marked)
    message = refusal(text)
    assert message.startswith(place)
    assert words in message


@pytest.mark.parametrize(
    ("marked", "words"),
    [
        ("tree: {park: , recover: {^SLIPPED: park}}", "SLIPPED cannot arrive here"),
        ("tree: {park: , recover: {^TIMEOUT: park}}", "TIMEOUT cannot arrive here"),
        ("tree: {park: , guard: door_closed, recover: {^DOOR_OPEN: park}}", "cannot arrive here"),
        ("tree: {improvise: , recover: {^JAMMED: park}}", "improvise, which does not declare"),
        ("tree: {fail: {code: HOT, fatal: true}, recover: {^HOT: park}}", "is fatal here"),
        ("tree: {park: , retry: {attempts: 2, backoff: ^2}}", "there is none"),
        ("vars: {n: 0}\ntree: {set: {n: ^$n + 1}}", "Write $(n + 1)"),
        ("vars: {n: 0}\ntree: {set: {n: ^n + 1}}", "Write $(n + 1)"),
        ("params: {laser: off}\ntree: {park: , if: ^$laser}", "the text 'off', which counts as true"),
        ("vars: {safe: No}\ntree: {park: , guard: ^$(1 < 2 and not safe)}", "counts as true"),
        ("subtrees: {s: {params: {go: 1}, do: {check: ^$go}}}\ntree: {s: no}", "counts as true"),
        ("tree:\n  log: ^tube #3", "this text is only 'tube'"),
        ("tree: {switch: {value: 1, cases: {^default: park}}}", "put default beside cases"),
    ],
)
def test_a_doubtful_tree_loads_with_a_warning(marked, words):
    text, place = unmarked(marked)
    (warning,) = warnings_of(text)
    assert warning.startswith(f"{place}warning: ")
    assert words in warning


@pytest.mark.parametrize(
    "text",
    [
        "params: {t: null}\ntree: {wait: $t, if: $(t != null)}",
        "params: {laser: off}\ntree: {park: , if: $(laser == 'on')}",
        "tree:\n  log: tube # 3 of them",
        "params: {n: 0}\ntree: {log: $(1 / n), if: $n}",
        "tree: {log: $attempt, retry: {attempts: forever, between: {log: $failure.code}}}",
        "tree: {grip: [0, 0], timeout: 1s, retry: {attempts: 2, only: [SLIPPED, TIMEOUT]}}",
        "subtrees: {safe: [door_closed, {not: $(1 > 2)}]}\ntree: {park: , guard: safe}",
        "tree: [{park: , lock: arm}, {park: , lock: arm}]",
        "tree: [&first {grip: [0, 0], retry: 2}, {<<: *first, retry: 3}]",
    ],
)
def test_a_sound_tree_gets_no_message(text):
    assert warnings_of(text) == []


def test_all_problems_come_at_once_in_the_order_of_the_file():
    text = "tree:\n  - log: $nope\n  - prak\n  - {park: , recover: {NOPE: park}}\n  - wait: 2 sec\nposl: 1"
    assert [line.split(":")[1] for line in problems_of(load, text)] == ["2", "3", "4", "5", "6"]


def test_recursion_is_refused_with_its_circle():
    assert "a → b → a" in refusal("subtrees: {a: [park, b], b: [a]}\ntree: a")


@pytest.mark.parametrize(
    ("tree", "ordinary", "fatal"),
    [
        ("{grip: [0, 0], timeout: 1s, retry: 3}", "SLIPPED TIMEOUT", ""),
        ("{grip: [0, 0], timeout: 1s, recover: {SLIPPED: {fail: LOST}}}", "LOST TIMEOUT", ""),
        ("{grip: [0, 0], recover: {any: park}, guard: door_closed}", "DOOR_OPEN NO_SIGNAL", ""),
        ("{grip: [0, 0], recover: {any: {fail: $failure}}}", "SLIPPED", ""),
        ("{fallback: [{grip: [0, 0]}, park]}", "", ""),
        ("{fallback: [{park: , if: door_closed}]}", "NO_BRANCH NO_SIGNAL", ""),
        ("{not: door_closed}", "CHECK_FAILED NO_SIGNAL", ""),
        ("{repeat: {do: park, times: 2, until: door_closed}}", "EXHAUSTED NO_SIGNAL", ""),
        ("{park: , always: {grip: [0, 0]}}", "", "SLIPPED"),
    ],
)
def test_the_codes_that_reach_the_root(tree, ordinary, fatal):
    codes = load(f"tree: {tree}").unhandled
    assert (sorted(codes.ordinary), sorted(codes.fatal)) == (ordinary.split(), fatal.split())


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("pick:SLIPPED", "'pick' is a subtree, and only a leaf can be made to fail. Its leaves: grip, park."),
        ("grip:slipped", "Did you mean 'SLIPPED'?"),
        ("grip:SLIPED", "Did you mean 'SLIPPED'?"),
        ("girp:SLIPPED", "Did you mean 'grip'?"),
        ("grip#2:SLIPPED", "is #1"),
        ("grip:SLIPPED@0", "write LEAF:CODE"),
    ],
)
def test_a_wrong_fault_to_inject_is_refused(fault, words):
    message = refusal("subtrees: {pick: [{grip: [0, 0]}, park]}\ntree: pick", fail=[fault])
    assert message.startswith(f"--fail {fault}: ")
    assert words in message
