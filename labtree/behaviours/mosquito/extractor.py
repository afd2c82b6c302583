"""The gland extraction station: squeeze and collect."""

from __future__ import annotations

from labtree import action
from labtree.behaviours.mosquito.ledger import Ledger
from labtree.behaviours.mosquito.stroke import engage
from labtree.drivers.actuator import ACTUATOR_FAULTS
from labtree.drivers.tools import Collector, Squeezer


@action(fails=["FAILED_SQUEEZE", *ACTUATOR_FAULTS])
async def squeeze(squeezer: Squeezer, ledger: Ledger) -> None:
    """Press on the thorax and stay down. A second squeeze needs the squeezer raised first."""
    ledger.count_try("extractor", "squeeze")
    await engage(squeezer, "FAILED_SQUEEZE")


@action(fails=["FAILED_EXTRACT", *ACTUATOR_FAULTS])
async def collect(collector: Collector, ledger: Ledger) -> None:
    """Part the gland from the neck and wash it into the vessel."""
    ledger.count_try("extractor", "collect")
    await engage(collector, "FAILED_EXTRACT")
    await collector.wash()
    await collector.retract()


@action(fails=ACTUATOR_FAULTS)
async def raise_squeezer(squeezer: Squeezer) -> None:
    """Lift the squeezer out of the slot. Safe to repeat."""
    await squeezer.retract()


@action(fails=ACTUATOR_FAULTS)
async def retract_collector(collector: Collector) -> None:
    """Draw the collector's blade out of the slot. Safe to repeat."""
    await collector.retract()
