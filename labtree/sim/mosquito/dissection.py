"""Where the mosquitoes are, and what the machine's motions do to them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from typing import Any

from labtree.sim.mosquito import geometry
from labtree.sim.mosquito.drive import ENGAGED, RETRACTED
from labtree.sim.mosquito.geometry import BLADES_X, CONTACT_HEIGHT, SLOTS, Vector
from labtree.sim.mosquito.machine import Machine
from labtree.sim.mosquito.odds import Odds
from labtree.sim.mosquito.specimen import Mosquito

BAD_PLACEMENT_SLIP = 3 * geometry.NECK_TOLERANCE


def is_seat(gripper: Vector) -> bool:
    """Whether a gripper here, down and beyond the blades, lays its mosquito across them."""
    return gripper[0] > BLADES_X and gripper[2] < CONTACT_HEIGHT


class Dissection:
    """A try needs the right geometry first, and then the luck that `Odds` gives it.

    Each mosquito's record goes to `publish` as it leaves the line, and only the totals are kept.
    """

    def __init__(self, machine: Machine, odds: Odds, publish: Callable[[dict[str, Any]], None]) -> None:
        self.turn = 0
        self.lying: Mosquito | None = odds.load(0)
        """At the dissector, and not gripped."""
        self.held: Mosquito | None = None
        self.bodies: dict[int, Mosquito] = {}
        """Slot -> what is left in it."""
        self.head_on_jaws = False
        self.mosquitoes = 0
        self.totals: Counter[str] = Counter()
        """Step -> for how many of the mosquitoes that have left it worked."""
        self._met = False
        self._machine = machine
        self._odds = odds
        self._publish = publish

        machine.table.on_rest = self._table_rested
        machine.stage.on_rest = self._stage_rested
        machine.jaws.on_rest = self._jaws_rested
        machine.cutter.on_rest = self._cutter_rested
        machine.squeezer.on_rest = self._squeezer_rested

    def meet(self) -> Mosquito | None:
        """The whole mosquito at the dissector. It joins the run when it is first looked at or reached for."""
        if self.lying and not self._met:
            self._met = True
            self.mosquitoes += 1
            self.lying.number = self.mosquitoes
        # One that is still in the raised jaws from an earlier turn is on its way to the washer.
        return self.held if self.held and self.held.turn == self.turn else self.lying

    def body_at(self, offset: int) -> Mosquito | None:
        """What lies in the slot that is `offset` turns past the dissector."""
        return self.bodies.get((self.turn - offset) % SLOTS)

    def flush_gland(self) -> None:
        body = self.body_at(geometry.EXTRACTOR_OFFSET)
        if body and body.gland_out and self._machine.collector.position == ENGAGED:
            body.gland_out = not self._try(body, "collect")

    def flush_slot(self) -> None:
        if self._machine.slot_cleaner.position == ENGAGED:
            self._retire(self.bodies.pop((self.turn - geometry.CLEANER_OFFSET) % SLOTS, None))

    def flush_jaws(self) -> None:
        distance = math.dist(self._machine.stage.position[:2], geometry.WASH_POINT)
        if distance <= geometry.WASH_TOLERANCE and self._machine.jaws.position == RETRACTED:
            self.head_on_jaws = False

    def end(self) -> None:
        """Account for the mosquitoes that are still on the line."""
        for mosquito in (*self.bodies.values(), self.held, self.lying if self._met else None):
            self._retire(mosquito)
        self.bodies.clear()
        self.held = self.lying = None

    def _table_rested(self) -> None:
        turn = math.floor(self._machine.table.position)
        if turn == self.turn:
            return
        if self.lying and self.lying.proboscis[0] > geometry.SLOT_MOUTH_X:
            self._leave_in_slot(self.lying)
        elif self._met:
            self._retire(self.lying)
        self.turn, self.lying, self._met = turn, self._odds.load(turn), False

    def _stage_rested(self) -> None:
        mosquito = self.held
        if mosquito is None:
            return
        origin, gripper = self._machine.stage.origin, self._machine.stage.position
        mosquito.proboscis = gripper[:2]
        mosquito.heading = 0.0  # a dragged body trails straight
        if gripper[0] < BLADES_X:
            mosquito.slip = 0.0
            mosquito.worked.pop("place", None)
        elif is_seat(gripper) and not is_seat(origin):
            mosquito.ridden_up = False
            # Lifting and lowering settles the body, but only a new run-up moves the neck along the slot.
            if origin[0] <= BLADES_X or "place" not in mosquito.tries:
                self._place(mosquito)

    def _place(self, mosquito: Mosquito) -> None:
        aimed_well = mosquito.neck_at_blades
        if not self._try(mosquito, "place", aimed_well and self.body_at(0) is None) and aimed_well:
            mosquito.slip = BAD_PLACEMENT_SLIP

    def _jaws_rested(self) -> None:
        jaws = self._machine.jaws.position
        x, y, z = self._machine.stage.position
        if jaws == ENGAGED and z < CONTACT_HEIGHT and not self.held and (mosquito := self.meet()):
            on_target = math.dist((x, y), mosquito.proboscis) <= geometry.GRIP_TOLERANCE
            if self._try(mosquito, "pick", on_target and not self.head_on_jaws):
                self.held, self.lying = mosquito, None
        elif jaws < ENGAGED and self.held:
            if z < CONTACT_HEIGHT and self.held.turn == self.turn:
                self.lying = self.held
            else:
                self._retire(self.held)
            self.held = None

    def _cutter_rested(self) -> None:
        mosquito = self.held
        if self._machine.cutter.position != ENGAGED or mosquito is None:
            return
        if mosquito.ridden_up:
            in_reach = self._odds.recut_bites(mosquito.turn, mosquito.tries["decapitate"])
        else:
            in_reach = mosquito.neck_at_blades
        seated = "place" in mosquito.worked and in_reach
        if self._try(mosquito, "decapitate", seated and is_seat(self._machine.stage.position)):
            self.held, self.head_on_jaws = None, True
            self._leave_in_slot(mosquito)
        else:
            mosquito.ridden_up = True

    def _squeezer_rested(self) -> None:
        body = self.body_at(geometry.EXTRACTOR_OFFSET)
        if body and self._machine.squeezer.position == ENGAGED and "squeeze" not in body.worked:
            body.gland_out = self._try(body, "squeeze", body.headless)

    def _try(self, mosquito: Mosquito, step: str, possible: bool = True) -> bool:
        attempt = mosquito.tries[step] = mosquito.tries.get(step, 0) + 1
        works = possible and self._odds.try_works(mosquito.turn, step, attempt)
        if works:
            mosquito.worked.setdefault(step, attempt)
        return works

    def _leave_in_slot(self, mosquito: Mosquito) -> None:
        self._retire(self.body_at(0))
        self.bodies[self.turn % SLOTS] = mosquito

    def _retire(self, mosquito: Mosquito | None) -> None:
        if mosquito:
            self.totals.update(mosquito.worked.keys())
            self._publish(mosquito.record())
