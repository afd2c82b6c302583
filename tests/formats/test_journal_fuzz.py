"""Any file gives a report and a replay, or is refused by name. Never a traceback."""

import importlib.util
import json
import math
from collections import defaultdict
from pathlib import Path

import pytest

from labtree import TreeError, events
from labtree.views import wire
from labtree.views.journal import container, encoder, shortcut
from labtree.views.journal.format import ENDING, OPENING
from labtree.views.journal.listing import listed
from labtree.views.journal.reader import Journal
from labtree.views.live.connection import as_json
from labtree.views.live.panels import recorded_panels
from labtree.views.report import as_data, as_html, as_text
from labtree.views.report.analysis import Analysis
from labtree.views.text import duration
from labtree.views.web.frames import Frames, facts
from labtree.views.web.replay import Recording, Replay
from tests.formats.damage import with_bytes_changed, with_value_changed
from tests.formats.recording import description_and_events

OPENED = {
    "format": "1",
    "name": "a",
    "started": "2026-01-02T03:04:05+01:00",
    "seed": "0",
    "simulated": "true",
}


def journal_of(fill, is_finished=True):
    data = bytearray()

    def write(offset, piece):
        data[offset : offset + len(piece)] = piece

    file = container.Container(write)
    file.add_metadata(OPENING, OPENED)
    fill(file)
    if is_finished:
        file.add_metadata(ENDING, {"status": "failure", "elapsed": "27.0", "code": "THE_END"})
        file.finish()
    else:
        file.flush()
    return bytes(data)


def recorded(file):
    description, told = description_and_events()
    encoder.Encoder(file, description, 0).add(told)


def journal_holding(description, rows):
    """With sound checksums, whatever the messages say."""

    def fill(file):
        channel = file.add_channel("/events", "any", b"{}")
        for message in [description, *({"events": [row]} for row in rows)]:
            # A number beyond the range of a float is JSON, though `Infinity` is not.
            file.add_message(channel, 0, json.dumps(message).replace("Infinity", "1e999").encode())

    return journal_of(fill)


def verdict(data):
    """Does with the file what `labtree runs`, `report` and `watch` do."""
    path = Path("hurt.mcap")
    path.write_bytes(data)
    assert duration(listed(path).elapsed or 0)
    try:
        journal = Journal(path)
    except TreeError as error:
        assert str(error).startswith("hurt.mcap")
        return "refused"
    analysis = Analysis([], pytest.fail)
    analysis.add(journal)
    endings, tables = analysis.endings, analysis.tables()
    assert json.loads(as_data.as_json(endings, tables), parse_constant=pytest.fail)["runs"]
    assert as_data.as_csv(tables).encode() and as_text.as_text(endings, tables)
    assert as_html.as_html(endings, tables, analysis.failures).encode()
    panels = recorded_panels(journal.description, [])
    replay = Replay(Recording(journal.description, list(journal.events()), panels))
    assert as_json([facts(replay), Frames(replay).next()])
    return "whole" if endings[0].is_whole else "in part"


def plain_parts():
    description, told = description_and_events()
    return json.loads(json.dumps([description, [wire.encode(event) for event in told]]))


def test_the_journals_that_are_damaged_below_are_sound():
    assert verdict(journal_of(recorded)) == verdict(journal_holding(*plain_parts())) == "whole"


@pytest.mark.parametrize("is_finished", [True, False], ids=["finished", "killed, so without a checksum"])
def test_damaged_bytes(chance, is_finished):
    data = journal_of(recorded, is_finished)
    assert {verdict(with_bytes_changed(data, chance)) for _ in range(40)} >= {"refused", "in part"}


def test_odd_values_in_the_description(chance):
    description, rows = plain_parts()
    verdicts = set()
    for _ in range(40):
        rest = {name: value for name, value in description.items() if name != "outline"}
        outline = description["outline"]
        if chance.random() < 0.5:
            rest = with_value_changed(rest, chance)
        else:
            outline = with_value_changed(outline, chance)
        verdicts.add(verdict(journal_holding(rest | {"outline": outline}, rows)))
    assert verdicts == {"refused", "whole"}


def test_odd_values_in_each_kind_of_event(chance):
    description, rows = plain_parts()
    by_kind = defaultdict(list)
    for index, row in enumerate(rows):
        by_kind[row[0]].append(index)
    verdicts = set()
    for _ in range(40):
        hurt = list(rows)
        for index in map(chance.choice, by_kind.values()):
            hurt[index] = with_value_changed(rows[index], chance, by_kind)
        end = chance.choice([len(hurt), chance.randrange(len(hurt))])
        verdicts.add(verdict(journal_holding(description, hurt[:end])))
    assert "refused" not in verdicts


@pytest.mark.parametrize("number", [math.inf, 1e308, 10**400], ids=["1e999", "1e308", "a long whole number"])
@pytest.mark.parametrize("field", ["elapsed", "metrics", "vars", "seconds"])
def test_a_number_beyond_all_reason(field, number):
    description, rows = plain_parts()
    if field == "seconds":
        rows = [[*row[:-1], number] if row[0] == "RecoveryEnded" else row for row in rows]
    else:
        rows[-1][2][field] = number if field == "elapsed" else {"a": number}
    is_lost = field in ("elapsed", "seconds") or number == math.inf
    assert verdict(journal_holding(description, rows)) == ("in part" if is_lost else "whole")


@pytest.mark.parametrize(
    ("depth", "kind", "expected"),
    [(300, "not", "in part"), (2000, "not", "refused"), (2, "retry", "refused")],
)
def test_a_tree_that_no_viewer_could_draw_is_refused(depth, kind, expected):
    description, _ = plain_parts()
    like = description["outline"][0] | {"kind": kind}
    chain = [like | {"id": n, "parent": n - 1 if n else None, "children": [n + 1]} for n in range(depth)]
    chain[-1]["children"] = []
    assert verdict(journal_holding(description | {"outline": chain}, [])) == expected


@pytest.mark.parametrize("private_encoder", ["missing", None, lambda another, signature: None])
def test_the_writer_does_without_cpythons_private_encoder(monkeypatch, private_encoder):
    expected = journal_of(recorded)
    with monkeypatch.context() as other_python:
        if private_encoder == "missing":
            other_python.delattr(json.encoder, "c_make_encoder")
        else:
            other_python.setattr(json.encoder, "c_make_encoder", private_encoder)
        afresh = importlib.util.module_from_spec(shortcut.__spec__)
        shortcut.__spec__.loader.exec_module(afresh)
    monkeypatch.setattr(json.encoder, "c_make_encoder", None)  # as `json` has it without its C module
    monkeypatch.setattr(encoder, "short_json", afresh.short_json)
    assert journal_of(recorded) == expected
    assert afresh.short_json({"é": (1, None)}) == '{"\\u00e9":[1,null]}'
    assert afresh.short_json([math.nan]) is None
    Path("a.mcap").write_bytes(expected)
    assert type(list(Journal("a.mcap").events())[-1]) is events.Finished
