"""Position tracking against Galil's command reference, with no driver."""

import pytest

from labtree.sim.drilling.emulation.tracking import TrackingInterpreter
from labtree.sim.galil import EmulatedAxis, Shaft
from labtree.sim.galil.commands import Refusal


def test_a_target_needs_no_start_and_can_be_changed_until_a_stop_ends_the_mode():
    axis = EmulatedAxis(Shaft())
    execute = TrackingInterpreter({"A": axis}).execute
    with pytest.raises(Refusal):
        execute("PTA=1")  # the motor is off
    for command in ("SH", "PTA=1", "PA 90000"):
        execute(command)
    axis.advance(0.5)
    assert 0 < axis.actual < 90_000
    execute("PA -100")
    axis.advance(10)
    assert (axis.actual, float(execute("MG _PTA"))) == (-100, 1)
    execute("ST A")
    execute("PA 500")
    axis.advance(20)
    assert (axis.actual, float(execute("MG _PTA"))) == (-100, 0)
