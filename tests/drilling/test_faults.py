"""A sample of `labtree faults drilling`: one fault in each leaf that moves or switches something."""

import pytest

from tests.drilling.support import drill

SHORT = {"feed": 24, "turn": 4}
IN_THE_GROOVE = "no_glare:GLARE@150"  # so that the leaves of a recovery are reached


@pytest.mark.parametrize(
    ("faults", "code"),
    [
        (["cut:CONNECTION_LOST"], None),
        (["cut:hang"], None),
        (["watch:hang@all"], None),
        (["watch:CAMERA_FAILED@all", "cut:FORCE_FAILED@all"], "NO_SENSOR"),
        ([IN_THE_GROOVE, "cut:FORCE_FAILED@2+"], "FORCE_FAILED"),
        (["cut:BLIND@all"], "NO_SENSOR"),
        (["cut:NO_REPLY@all"], "CONNECTION_LOST"),
        (["start_air:hang"], "TIMEOUT"),
        ([IN_THE_GROOVE, "move_aside:FAILED_DRILL_MOVE"], "FAILED_DRILL_MOVE"),
        ([IN_THE_GROOVE, "enter_groove:hang@2"], "TIMEOUT"),
        ([IN_THE_GROOVE, "lift_drill:NO_REPLY"], None),
        ([IN_THE_GROOVE, "lift_drill:FAILED_DRILL_MOVE@all"], "FAILED_DRILL_MOVE"),
        (["stop_spindle:CONNECTION_LOST@all"], "CONNECTION_LOST"),
    ],
)
def test_no_fault_leaves_the_spindle_running_or_feeds_the_drill_blind(faults, code):
    run = drill(options=SHORT, fail=faults)
    assert (run.code, run.metrics["violations"], run.world.spindle_is_on) == (code, 0, False)
