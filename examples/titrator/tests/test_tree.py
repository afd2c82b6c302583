"""The tree on the simulator. `vars` are what it believes, and `metrics` are what happened."""

import labtree
import pytest
from labtree import events

from titrator.simulator import SimulatedTitrator

ACIDS = [0.0832, 0.1217, 0.0465]
NO_BAD_LUCK = {"bench.acids": ACIDS, "bench.blocks": 0, "bench.bubbles": 0}


def titrate(*faults, **settings):
    result = labtree.run("titrate", set=NO_BAD_LUCK | settings, fail=faults)
    assert result.metrics["violations"] == 0
    return result


def found(result):
    return {each["sample"]: each["molar"] for each in result.vars["results"]}


def truth(*samples):
    return pytest.approx({sample: ACIDS[sample - 1] for sample in samples}, abs=0.0005)  # the 0.05 ml


def test_the_results_are_right_in_spite_of_bad_luck():
    result = titrate(**{"bench.blocks": 0.05, "bench.bubbles": 0.05})
    assert found(result) == truth(1, 2, 3)
    helped = {recovery.code for recovery in result.recoveries if recovery.worked}
    assert helped == {"OVERSHOT", "SYRINGE_EMPTY", "TIP_BLOCKED", "UNSTABLE"}


@pytest.mark.parametrize("fault", ["dose_to:NO_REPLY@4", "read_ph:CONNECTION_LOST@4"])
def test_a_lost_link_costs_no_aliquot(fault):
    result = titrate(fault, samples=[1])
    assert found(result) == truth(1)
    assert result.metrics == titrate(samples=[1]).metrics


@pytest.mark.parametrize(("acid", "end_ph"), [(0.5, 8.3), (0, 6.5)], ids=["too strong", "water"])
def test_a_sample_out_of_range_gets_no_result_and_the_tray_goes_on(acid, end_ph):
    result = titrate(samples=[1, 2], end_ph=end_ph, **{"bench.acids": [acid, 0.05]})
    assert (result.status, list(found(result))) == ("success", [2])


def test_a_skipped_sample_does_not_cost_the_others():
    assert found(titrate("still_wanted:SKIPPED@3")) == truth(2, 3)


def test_a_tip_that_stays_blocked_ends_the_run():
    result = titrate(**{"bench.blocks": 1})
    assert (result.status, result.failure.code, found(result)) == ("failure", "TIP_BLOCKED", {})


def test_ctrl_c_in_the_middle_of_a_dose_is_safe():
    result = titrate("dose_to#2:cancel+0.25s@3")
    assert (result.status, result.emergency_stopped) == ("cancelled", False)


@pytest.mark.parametrize(
    ("tree", "violation"),
    [
        ("[take_aliquot: 1, dose_to: 1]", "titrant went into an unstirred cup"),
        ("[stir: on, {dose_to: 31, retry: {attempts: 4, between: refill}}]", "the cup overflowed"),
    ],
)
def test_the_simulator_notices_a_careless_tree(tmp_path, tree, violation):
    (tmp_path / "careless.yaml").write_text(f"labtree: 1\nextends: titrate\ntree: {tree}\n")
    run = labtree.load(tmp_path / "careless.yaml", set=NO_BAD_LUCK)
    log = run.events.subscribe([events.Log])
    assert run.run().metrics["violations"] == 1
    assert [line.text for line in log.drain()] == [f"violation: {violation}"]


def test_the_simulator_notices_a_driver_that_leaves_the_stirrer_on(tmp_path, monkeypatch):
    monkeypatch.setattr(SimulatedTitrator, "close", labtree.Device.close)
    (tmp_path / "careless.yaml").write_text("labtree: 1\nextends: titrate\ntree: {stir: on}\n")
    assert labtree.run(tmp_path / "careless.yaml").metrics["violations"] == 1
