"""The language's contract as cases.

A case has a `name`, the text of a tree `file`, perhaps other `files`, and what to expect: `status` (success
unless given), `code`, `elapsed`, `vars`, and a `trace` whose order within one instant is free. Or it lists
pieces of the message with which it is `refused`.
"""

from pathlib import Path

import pytest
import yaml

import labtree

FOLDER = Path(__file__).parent / "conformance"


def cases(name):
    listed = yaml.safe_load((FOLDER / name).read_text(encoding="utf-8"))
    return pytest.mark.parametrize("case", listed, ids=[case["name"] for case in listed])


@pytest.fixture
def trace(tmp_path, monkeypatch):
    path = tmp_path / "trace"
    path.touch()
    monkeypatch.setenv("LABTREE_TRACE", str(path))
    return path


def run(case, folder):
    for name, text in {"tree.yaml": case["file"], **case.get("files", {})}.items():
        (folder / name).write_text(f"labtree: 1\n{text}", encoding="utf-8")
    return labtree.run(folder / "tree.yaml", leaves=[FOLDER / "leaves.py"], clock="virtual")


def unordered(lines):
    return sorted((float(time), *rest) for time, *rest in filter(None, map(str.split, lines)))


@cases("runs.yaml")
def test_run(case, tmp_path, trace):
    result = run(case, tmp_path)
    seen = {
        "code": result.failure and result.failure.code,
        "elapsed": result.elapsed,
        "vars": result.vars,
    }
    assert result.status == case.get("status", "success")
    assert {key: seen[key] for key in seen if key in case} == {key: case[key] for key in seen if key in case}
    if "trace" in case:
        assert unordered(trace.read_text().splitlines()) == unordered(case["trace"].split(","))


@cases("refusals.yaml")
def test_refusal(case, tmp_path, trace):
    with pytest.raises(labtree.TreeError) as refusal:
        run(case, tmp_path)
    assert [piece for piece in case["refused"] if piece not in str(refusal.value)] == []
    assert trace.read_text() == ""
