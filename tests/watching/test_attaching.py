import json
import os
import socket
import stat
from contextlib import closing
from pathlib import Path

import pytest

from labtree import events
from labtree.views.live import directory
from labtree.views.live.connection import Connection
from labtree.views.live.remote import Remote
from tests.watching.commands import PATIENCE, until
from tests.watching.support import done, release


def ask(remote, control, **arguments):
    return remote.control({"do": control, **arguments}).result(PATIENCE)


def state_of(remote, label):
    scene = remote.scene
    with scene.lock:
        return next(
            s for r, s in zip(scene.rows, scene.row_states(), strict=True) if r.node.core.label == label
        )


@pytest.fixture(params=["unix", "no unix sockets", "path too long"])
def on_any_transport(request, hosted, monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        if request.param == "no unix sockets":
            patch.delattr(socket, "AF_UNIX")
        elif request.param == "path too long":
            (tmp_path / ("x" * 120)).mkdir()
            monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path / ("x" * 120)))
        run = hosted()
    assert isinstance(run.host.card.address, str if request.param == "unix" else int)
    return run.start()


def test_only_the_holder_of_the_card_attaches(on_any_transport):
    run = on_any_transport
    (card,) = directory.running()
    for hello in (
        b'{"password":"guess"}',
        b"{}",
        b'{"password":"\\ud800"}',
        b"[1]",
        b"GET / HTTP/1.1",
        b"\xff",
    ):
        with card.connect(PATIENCE) as stranger:
            stranger.sendall(hello + b'\n{"do":"emergency_stop"}\n')
            assert stranger.recv(100) == b""
    with card.connect(PATIENCE):  # one who says nothing keeps nobody else out
        remote = run.attach()
    until(lambda: remote.scene.phase == "running")
    assert ask(remote, "cancel").get("error") in (None, "the run has ended")
    assert run.result().status == "cancelled"
    assert remote.is_over.wait(PATIENCE)
    assert (remote.scene.phase, remote.trouble, done()) == ("cancelled", "", [])
    assert list(directory.private_folder().iterdir()) == []


def test_the_card_is_private_whatever_the_umask(hosted):
    before = os.umask(0)
    try:
        hosted()
    finally:
        os.umask(before)
    folder = directory.private_folder()
    assert [stat.S_IMODE(path.stat().st_mode) for path in (folder, *folder.glob("*.json"))] == [0o700, 0o600]


@pytest.mark.parametrize("flaw", ["open to others", "a link", "another's"])
def test_a_folder_that_others_could_tamper_with_is_refused(flaw, tmp_path, monkeypatch):
    monkeypatch.delenv("XDG_RUNTIME_DIR")
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    if flaw == "another's":
        monkeypatch.setattr(os, "getuid", lambda: os.geteuid() + 1)
    folder = tmp_path / f"labtree-{os.getuid()}"
    if flaw == "a link":
        folder.symlink_to(tmp_path)
    elif flaw == "open to others":
        folder.mkdir()
        folder.chmod(0o750)
    with pytest.raises(PermissionError, match="nobody else may open"):
        directory.private_folder()


def test_a_viewer_does_not_trust_whatever_answers_at_the_address(hosted):
    card = hosted().host.card
    with pytest.raises(ConnectionError, match="another program"):
        Remote(card._replace(countersign="that of a run which has died"), attends=False)


def test_an_unwatched_run_does_not_trace_its_nodes(hosted):
    run = hosted().start()
    assert not run.run.events.is_tracing
    remote = run.attach()
    assert run.run.events.is_tracing
    remote.close()
    until(lambda: not run.run.events.is_tracing)


def test_a_late_viewer_learns_what_went_before(hosted):
    run = hosted("""
    - {log: hello}
    - {set: {count: 3}}
    - {slip: wet, retry: 3, recover: {SLIPPED: succeed}}
    - {repeat: {times: 4, do: [{work: there}, {gate: end}]}}
    """).start()
    until(done)
    remote = run.attach()
    until(lambda: state_of(remote, "gate").status == "running")
    scene = remote.scene
    assert scene.state.variables == {"count": 3}
    assert scene.state.devices == {"heater": "open"}
    assert scene.state.telemetry["heater", "state"].value["target"] == 20
    assert [line.text.split("  ")[1][:13] for line in scene.log] == ["hello", *["slip: SLIPPED"] * 3]
    assert state_of(remote, "slip").failures == 3
    assert state_of(remote, "repeat").note == "round 1 of 4"
    assert scene.counted_since > 0


def test_a_frozen_viewer_is_let_go_can_still_stop_the_run_and_catches_up(hosted):
    run = hosted().start()
    stream = run.run.events
    with closing(Connection(run.host.card.connect(PATIENCE), 1 << 24)) as frozen:
        frozen.send(json.dumps({"password": run.host.card.password}))
        until(lambda: stream.is_tracing)
        for number in range(100):
            stream.emit(events.Telemetry(0, "camera", "frame", {"number": number, "jpeg": bytes(200_000)}))
        until(lambda: not stream.is_tracing)
        stream.emit(events.Telemetry(0, "camera", "frame", "newest"))
        pasts = []
        while len(pasts) < 2:
            pasts += filter(None, [frozen.receive(PATIENCE).get("past")])
        assert ["Telemetry", 0, "camera", "frame", "newest"] in pasts[1]["events"]

        for _ in range(100):
            stream.emit(events.Telemetry(0, "camera", "frame", bytes(200_000)))
        until(lambda: not stream.is_tracing)
        frozen.send('{"do":"emergency_stop"}')
        assert run.result().emergency_stopped


def test_bad_requests_are_refused_in_words_and_change_nothing(hosted):
    run = hosted(driver="RealHeater")
    remote = run.attach()
    assert "only while the tree runs" in ask(remote, "command", device="heater", command="fan")["error"]
    run.start()
    until(lambda: remote.scene.phase == "running")
    refusals = [
        ("no such control", {"do": "run"}),
        ("no such control", {"do": "breakpoint", "node": "1", "is_set": True}),
        ("no node -1", {"do": "breakpoint", "node": -1, "is_set": True}),
        ("simulated rigs only", {"do": "fail", "node": 1, "code": "SLIPPED"}),
        ("no longer open", {"do": "answer", "number": 1, "text": "yes"}),
        ("no device 'oven'", {"do": "command", "device": "oven", "command": "fan"}),
        ("crack the glass", {"do": "command", "device": "heater", "command": "target", "value": 66}),
        ("not JSON", {"do": "command", "device": "heater", "command": "fan", "value": float("nan")}),
    ]
    for words, request in refusals:
        assert words in remote.control(request).result(PATIENCE)["error"]
    assert run.run.devices["heater"].state == {"target": 20, "fan": 0, "rings": 0}
    run.run.events.emit(events.VariableSet(0, "count", 10**5000, None))
    release("go", "end")
    assert run.result().status == "success"
    until(lambda: remote.scene.phase == "succeeded")
    assert "error" in ask(remote, "pause")


def test_a_device_takes_no_command_once_the_tree_is_being_halted(hosted):
    run = hosted("{gate: go, always: [{work: parking}, {gate: end}]}").start()
    remote = run.attach()
    until(lambda: state_of(remote, "gate").status == "running")
    assert ask(remote, "command", device="heater", command="fan", value=1) == {"value": {"took": "fan"}}
    ask(remote, "cancel")
    until(done)
    reply = ask(remote, "command", device="heater", command="fan", value=2)
    release("end")
    assert "only while the tree runs" in reply["error"]
    assert run.run.devices["heater"].state["fan"] == 1


def test_only_a_viewer_that_attends_is_asked_and_its_leaving_ends_the_question(hosted):
    run = hosted("[{ask: {question: Ready}}]")
    bystander, operator = run.attach(), run.attach(attends=True)
    run.start()
    until(lambda: bystander.scene.state.questions)
    operator.close()
    assert run.result().failure.code == "NO_OPERATOR"


def test_the_log_tells_what_operators_did_also_to_a_late_viewer(hosted):
    run = hosted("[{ask: {question: Ready}}, {gate: end}, {slip: wet}]")
    operator = run.attach(attends=True)
    run.start()
    (number,) = until(lambda: list(operator.scene.state.questions))
    ask(operator, "answer", number=number, text="nearly")
    until(lambda: state_of(operator, "gate").status == "running")
    slip = next(node.id for node in operator.scene.state.outline if node.label == "slip")
    ask(operator, "fail", node=slip, code="SLIPPED")
    until(lambda: operator.scene.faults)
    late = run.attach()
    ask(operator, "cancel")
    for viewer in (operator, late):
        assert viewer.is_over.wait(PATIENCE)
        assert [line.text.split("  ")[1] for line in viewer.scene.log][:4] == [
            "asked: Ready",
            "answered: nearly",
            "slip: the operator injects SLIPPED into its next call",
            "cancelled: halting and cleaning up",
        ]


def test_damaged_cards_are_passed_over():
    for number, text in enumerate(["", "[]", '{"pid": 1}']):
        Path(directory.private_folder(), f"{number}.json").write_text(text)
    assert directory.running() == []
