"""Table 1 and the fates, checked against the simulator's metrics, which are counted apart from them."""

from collections import Counter

import pytest

from labtree.behaviours.mosquito.report import MosquitoReport
from labtree.events import Telemetry
from labtree.views.journal.reader import Journal
from tests.journal.support import cells

METRICS = {
    "Start": "mosquitoes",
    "Pick": "picked",
    "Place": "placed",
    "Decapitate": "decapitated",
    "Squeeze": "squeezed",
    "Collect": "glands",
}


@pytest.mark.parametrize("tree", ["mosquito", "mosquito-paper"])
def test_table_1_and_the_fates_agree_with_the_metrics(record, report, tree):
    found = report(*(record(f"{seed}.mcap", "--seed", seed, tree=tree) for seed in (1, 2)))
    totals = {step: sum(run["metrics"][name] for run in found["runs"]) for step, name in METRICS.items()}
    steps = {row["step"]: row for row in found["steps"]}
    assert {step: steps[step]["total"] for step in METRICS} == totals
    assert steps["Squeeze"]["step_percent"] == pytest.approx(100 * totals["Squeeze"] / totals["Decapitate"])
    assert steps["Squeeze"]["cumulative_percent"] == pytest.approx(100 * totals["Squeeze"] / 60)
    assert (steps["Decapitate"]["recovery"] > 0) == (tree == "mosquito")
    fates = Counter(row["fate"] for row in found["mosquitoes"])
    assert fates.total() == 60 and fates["gland collected"] == totals["Collect"]
    assert fates["lost at decapitate"] == totals["Place"] - totals["Decapitate"]
    recovered = sum("decapitate" in row["recovered_at"] for row in found["mosquitoes"])
    assert recovered == steps["Decapitate"]["recovery"]


def test_a_real_bench_gets_what_the_controller_believed(record):
    own = MosquitoReport()
    for event in Journal(record("a.mcap", "--set", "mosquitoes=6", tree="mosquito-paper")).events():
        if type(event) is Telemetry and event.channel in ("table", "mosquito"):
            own.add(1, event)
    steps, fates = own.tables()
    assert "simulated" not in steps.title and "believed" in steps.note
    assert steps.rows[0][4] == len(fates.rows) == 6
    assert steps.rows[-1][4] == sum(row[-1] == "OK" for row in fates.rows) > 0


def test_mosquitoes_still_on_the_line_are_not_counted_as_lost(record, report):
    found = report(record("a.mcap", "--max-time", "40s", tree="mosquito"))
    assert set(cells(found["mosquitoes"], "fate")) == {("still on the line",)}
    assert "steps" not in found
