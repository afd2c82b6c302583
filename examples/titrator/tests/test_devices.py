"""One contract for the simulated titrator and for the driver, and the driver on a bad line."""

import asyncio
import sys

import labtree
import pytest
from labtree import Failure, action

from titrator.device import Titrator
from titrator.simulator import Bench

needs_pty = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
SETTINGS = {
    "titrator-sim": {"bench.blocks": 0, "bench.bubbles": 0},
    "titrator-emulated": {"bench.speedup": 1000, "titrator.timeout": 30},  # a busy computer is no fault
}


@pytest.fixture(params=["titrator-sim", pytest.param("titrator-emulated", marks=needs_pty)])
def check(request, tmp_path):
    """Runs a function as the only leaf of a tree, so that labtree opens and closes the rig around it."""

    def check(function, **settings):
        (tmp_path / "tree.yaml").write_text(f"labtree: 1\ntree: {function.__name__}\n")
        rig = request.param
        result = labtree.run(tmp_path / "tree.yaml", rig, [action(function)], SETTINGS[rig] | settings)
        assert result.status == "success", result.failure.traceback or result.failure
        return result.metrics["violations"]

    return check


def test_a_repeated_dose_adds_nothing(check):
    async def dose_twice(titrator: Titrator, bench: Bench):
        await titrator.perform("STIR", 1)
        for _ in range(2):
            status = await titrator.perform("DOSE", 1234)
            assert (status.state, status.added_ml, status.syringe_ml) == ("done", 1.234, 8.766)
        assert bench.added == 1234

    assert check(dose_twice) == 0


def test_a_halt_ends_only_when_the_pump_is_at_rest(check):
    async def halt(titrator: Titrator, bench: Bench):
        await titrator.perform("STIR", 1)
        dosing = asyncio.create_task(titrator.perform("DOSE", 10_000))
        while not bench.added:
            await asyncio.sleep(0.01)
        dosing.cancel()
        await asyncio.wait([dosing])
        assert dosing.cancelled() and bench.state == "done" and bench.added < 10_000

    assert check(halt, **{"bench.speedup": 1}) == 0


def test_an_emergency_stop_switches_off_and_refuses_what_follows(check):
    async def stop(titrator: Titrator, bench: Bench):
        await titrator.perform("STIR", 1)
        titrator.emergency_stop()
        with pytest.raises(Failure) as refusal:
            await titrator.perform("DOSE", 1000)
        await titrator.request("STATUS")
        assert (refusal.value.code, bench.is_stirring, bench.added) == ("COMMAND_REFUSED", False, 0)

    assert check(stop) == 0


@needs_pty
def test_a_cable_that_comes_out_in_the_middle_of_a_dose_does_not_change_the_result():
    settings = {"samples": [3], "emulator.faults": {"split": 1, "drop": 4}}
    result = labtree.run("titrate", "titrator-emulated", set=SETTINGS["titrator-emulated"] | settings)
    assert result.vars["results"] == [{"sample": 3, "molar": pytest.approx(0.0465, abs=0.0005)}]
    assert ("CONNECTION_LOST", 1) in [(recovery.code, recovery.worked) for recovery in result.recoveries]
    assert result.metrics["violations"] == 0
