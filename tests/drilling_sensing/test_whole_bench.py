"""The tree `drilling` on the real drivers, and with the networks in the loop."""

import pytest

import labtree
from labtree.behaviours.drilling import Window
from labtree.sim.drilling.emulation import EmulatedStage
from tests.drilling_sensing.support import EMULATED, PATIENT
from tests.drivers.support import until


@pytest.mark.timeout(600)
def test_the_networks_cut_an_egg():
    options = {"feed": 12, "turn": 8, "drill.period": 0.5}
    result = labtree.run("drilling", "drilling-rendered", set=options, seed=20_001)
    assert (result.status, result.metrics["success"], result.metrics["violations"]) == ("success", 1, 0)
    assert result.vars["seeing"] and result.vars["feeling"]


def test_a_real_drill_does_not_start_on_a_default_answer():
    options = {**PATIENT, "window.rehearsal": False}
    result = labtree.run("drilling", EMULATED, set=options, unattended=True)
    assert (result.failure.code, result.metrics["minutes"]) == ("DECLINED", 0)


@pytest.mark.timeout(600)
def test_the_cut_goes_on_where_it_was_after_a_dropped_link(tmp_path):
    @labtree.action
    async def drop_the_link(window: Window, stage: EmulatedStage) -> None:
        await until(lambda: window.progress.phase > 5)
        stage.inject("drop")
        dropped_at = window.progress.phase
        await until(lambda: window.progress.phase > dropped_at + 5)

    tree = tmp_path / "tree.yaml"
    tree.write_text(
        "labtree: 1\nextends: drilling\ngrace: 1min\n"
        "amend:\n  {zero_force: &slow {timeout: 2min},\n"
        "  start_spindle: *slow, enter_groove: *slow, lift_drill: *slow}\n"
        "tree:\n  - set_up\n"
        "  - parallel: {need: first, do: [drill_window, drop_the_link]}\n    always: stop_spindle\n"
    )
    options = {**PATIENT, "stale_after": 60, "window.blind_after": 5, "camera.period": 1}
    run = labtree.load(tree, EMULATED, [drop_the_link], set=options, unattended=True)
    result = run.run()
    assert (result.failure, result.metrics["violations"]) == (None, 0)
    assert result.vars["drill_faults"] == 1
    world = run.devices["world"]
    assert (world.pose.y > 400, world.pose.z, world.spindle_is_on) == (True, pytest.approx(0, abs=11), False)
