"""What passes between a run and its viewers gives a result or a refusal, and never ends the run."""

import json
import socket
from contextlib import closing

import pytest

from labtree.views import wire
from labtree.views.live.connection import Connection, as_json
from tests.formats.damage import with_bytes_changed, with_value_changed
from tests.formats.recording import description_and_events
from tests.watching.commands import PATIENCE, until
from tests.watching.support import hosted, release  # noqa: F401


def rows_by_kind():
    return {row[0]: row for row in json.loads(json.dumps([*map(wire.encode, description_and_events()[1])]))}


def test_a_row_is_an_event_that_can_be_sent_on_or_is_refused(chance):
    rows, refused = rows_by_kind(), 0
    for row in [*rows.values()] * 40:
        try:
            event = wire.decode(with_value_changed(row, chance, rows))
        except ValueError as error:
            assert str(error).startswith("this is no event")
            refused += 1
        else:
            assert type(wire.decode(wire.encode(event))) is type(event)
    assert 0 < refused < len(rows) * 40


def received_from(data):
    sender, receiver = socket.socketpair()
    with sender:
        sender.sendall(data)
    messages = []
    with closing(Connection(receiver, 1 << 16)) as connection, pytest.raises(ConnectionError):
        while True:
            messages.append(connection.receive())
    return messages


def test_damaged_bytes_give_the_messages_before_them_and_then_end_the_connection(chance):
    sent = [{"time": 1, "events": [row]} for row in rows_by_kind().values()]
    lines = [f"{as_json(message)}\n".encode() for message in sent]
    assert received_from(b"".join(lines)) == sent
    for _ in range(150):
        at = chance.randrange(len(lines))
        hurt = with_bytes_changed(lines[at], chance)[:6000]  # it must fit the socket's buffer
        messages = received_from(b"".join(lines[max(at - 2, 0) : at]) + hurt)
        assert messages[: min(at, 2)] == sent[max(at - 2, 0) : at]
        assert all(type(message) is dict for message in messages)


REQUESTS = [
    {"do": "breakpoint", "node": 1, "is_set": False},
    {"do": "fail", "node": 1, "code": "SLIPPED"},
    {"do": "answer", "number": 1, "text": "yes"},
    {"do": "command", "device": "heater", "command": "target", "value": 30},
]


def test_every_odd_request_gets_a_reply_and_the_run_goes_on(hosted, chance):  # noqa: F811
    run = hosted("[gate: go]")
    remote = run.attach()
    run.start()
    until(lambda: remote.scene.state.nodes[-1].status == "running")
    replies = [remote.control(with_value_changed(each, chance)).result(PATIENCE) for each in REQUESTS * 40]
    assert {key for reply in replies for key in reply} == {"value", "error"}
    assert not remote.is_over.is_set()
    release("go")
    assert run.result().status == "success"
