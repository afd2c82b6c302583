"""Files as people save them, and leaves files that do not import."""

import codecs
from pathlib import Path

import pytest

import labtree
from labtree.language.loader import load_workflow
from tests.language.support import problems_of, refusal, write

FILES = {
    "Präparat 1.yaml": """\
labtree: 1
leaves: [größe.py]
rig: 装置.yaml
vars: {höhe: 0, note: ""}
tree:
  - läuft: {µl: 5}
    save: höhe
  - set:
      note: |
        $höhe
        at 37 °C
  - fail: DONE
""",
    "装置.yaml": "labtree: 1\ndevices:\n  pumpé: {driver: Pump, unit: µl}\n",
    "größe.py": """\
from labtree import Device, action

class Pump(Device):
    simulated = True
    def __init__(self, unit: str):
        self.unit = unit

@action
def läuft(pump: Pump, µl: int):
    return f"{µl} {pump.unit}"
""",
}
WAYS_TO_SAVE = {
    "utf-8": lambda text: text.encode(),
    "utf-8 with BOM": lambda text: text.encode("utf-8-sig"),
    "utf-16 from Notepad": lambda text: codecs.BOM_UTF16_LE + text.replace("\n", "\r\n").encode("utf-16-le"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 without BOM": lambda text: text.encode("utf-16-le"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "no last line break": lambda text: text.rstrip().encode(),
    "a tab on an empty line": lambda text: (text + "\t\n").encode(),
}


@pytest.mark.parametrize("way", WAYS_TO_SAVE)
def test_every_way_to_save_gives_the_same_run(way):
    for name, text in FILES.items():
        Path(name).write_bytes(WAYS_TO_SAVE[way](text))
    result = labtree.run("Präparat 1.yaml")
    assert result.vars == {"höhe": "5 µl", "note": "5 µl\nat 37 °C\n"}
    assert (result.failure.code, result.failure.file, result.failure.line) == ("DONE", "Präparat 1.yaml", 12)


def test_both_ways_to_type_an_accent_name_one_variable():
    tree = write("t.yaml", "vars: {caf\u00e9: 1}\ntree:\n  set:\n    cafe\u0301: $(cafe\u0301 + 1)")
    assert labtree.run(tree).vars == {"caf\u00e9": 2}


@pytest.mark.parametrize(
    ("data", "start", "words"),
    [
        ("labtree: 1\r\ntree: {log: 5 µl}".encode("cp1252"), "t.yaml:2:15", "would be 'µ'. Save the file as"),
        ("labtree: 1\ntree: x".encode("utf-16")[:-1], "t.yaml:2:7", "cut short"),
        (b"", "t.yaml:1:1", "the file is empty"),
        (codecs.BOM_UTF8 + b"# to do\n---\n", "t.yaml:1:1", "the file is empty"),
        (b"PK\x03\x04", "t.yaml:1:3", "Is this a text file?"),
        (b"- succeed", "t.yaml:1:1", "this is a list"),
        (b"tree: succeed", "t.yaml:1:1", "Start the file with `labtree: 1`"),
        (b"labtree: '1'\ntree: succeed", "t.yaml:1:10", "Leave out the quotes"),
        (b"labtree: 2\nnovelty: 1", "t.yaml:1:10", "format version 2"),
        (b"labtree: 1\ndevices: {}", "t.yaml:2:1", "Give it to --rig"),
    ],
)
def test_a_file_that_is_no_tree_is_refused_with_the_cause(data, start, words):
    Path("t.yaml").write_bytes(data)
    (message,) = problems_of(load_workflow, "t.yaml")
    assert message.startswith(f"{start}: ")
    assert words in message


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("pick", "Did you mean 'pick.yaml.txt'?"),
        ("mosquitoe", "Did you mean 'mosquito'?"),
        ("elsewhere/x.yaml", "Check the path"),
        ("x" * 5000, "no such file"),
        ("a\0b", "no such file"),
        (".", "is a folder"),
        ("lab.py", "this is Python"),
    ],
    ids=lambda text: repr(text[:20]),
)
def test_a_missing_file_gets_advice(name, words):
    write("pick.yaml.txt", "tree: succeed")
    (message,) = problems_of(load_workflow, name)
    assert words in message


@pytest.mark.parametrize(
    ("source", "start", "words"),
    [
        (None, "t.yaml:1:10", "there is no file lab.py"),
        (b"\ndef wave(:\n", "lab.py:2:", "SyntaxError"),
        (b"\nimport no_such_sdk\n", "lab.py:2:1", "Install 'no_such_sdk'"),
        (b"def f():\n    1 / 0\nf()\n", "lab.py:2:1", "ZeroDivisionError"),
        (b"raise SystemExit(1)\n", "lab.py:1:1", "SystemExit"),
        (b"from . import other\n", "lab.py:1:1", "by its plain name"),
        (b"# 5 \xb5l\n", "lab.py:1:5", "Windows-1252"),
        (b"import labtree\nasync def wave(): ...\nlabtree.condition(wave)\n", "lab.py:3:1", "be async"),
        (b"def wave(): ...\n", "t.yaml:2:7", "put @action or @condition above it"),
    ],
)
def test_a_broken_leaves_file_gets_one_message(source, start, words):
    if source is not None:
        Path("lab.py").write_bytes(source)
    message = refusal("leaves: [lab.py]\ntree: wave")
    assert message.startswith(start)
    assert words in message


def test_each_run_imports_the_leaves_and_their_neighbours_afresh():
    tree = write("t.yaml", "leaves: [lab.py]\nvars: {out: 0}\ntree: {count: , save: out}")
    Path("tally.py").write_text("calls = []\ndef add(n): return calls.append(n) or calls\n")
    source = "import labtree, tally\n@labtree.action\ndef count(): return tally.add(%d)"
    for number in (1, 2):
        Path("lab.py").write_text(source % number)
        assert labtree.run(tree).vars == {"out": [number]}


def with_condition(body):
    Path("lab.py").write_text(f"import labtree\n@labtree.condition\ndef hot(t=0):\n    {body}\n")
    return "leaves: [lab.py]\ntree: {succeed: , guard: {not: hot}}"


@pytest.mark.parametrize("body", ["t > 50", "...", "return", "if t: raise labtree.Failure('NO_SIGNAL')"])
def test_a_condition_that_forgets_to_answer_is_refused(body):
    message = refusal(with_condition(body))
    assert message.endswith("lab.py:2:1: the condition hot can only return None. Is a `return` missing?")


@pytest.mark.parametrize(
    ("body", "status"),
    [
        ("return t or None", "success"),
        ("return True if t else None", "success"),
        ("if t: return True", "success"),
        ("return False", "success"),
        ("raise labtree.Failure('NO_SIGNAL')", "failure"),
    ],
)
def test_a_condition_that_can_answer_or_only_raises_runs(body, status):
    assert labtree.run(write("t.yaml", with_condition(body))).status == status
