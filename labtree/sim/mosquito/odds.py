"""Which mosquitoes arrive, and which tries work on them."""

from __future__ import annotations

from dataclasses import dataclass

from labtree.sim.mosquito.dice import Dice
from labtree.sim.mosquito.geometry import LOADING_POINT, LOADING_SCATTER
from labtree.sim.mosquito.specimen import Mosquito

CAN_BE_HOPELESS = ("place", "decapitate", "squeeze")
HEADING_SCATTER = 0.5
REACH = 1_800
REACH_SCATTER = 300


@dataclass(frozen=True)
class Odds:
    dice: Dice
    works: dict[str, float]
    """Step -> the chance that a try works."""
    hopeless: float
    neck_hidden: float
    empty: float
    recut_works: float = 0.0

    def load(self, turn: int) -> Mosquito | None:
        """What the operator has put at the loading position that `turn` brings to the dissector."""
        if self.dice.fixed(turn, "empty") < self.empty:
            return None

        def spread(trait: str, width: float) -> float:
            return (2 * self.dice.fixed(turn, trait) - 1) * width

        x, y = LOADING_POINT
        return Mosquito(
            turn,
            proboscis=(x + spread("x", LOADING_SCATTER), y + spread("y", LOADING_SCATTER)),
            heading=spread("heading", HEADING_SCATTER),
            reach=REACH + spread("reach", REACH_SCATTER),
            # Only a hopeless mosquito hides its neck, because the paper's jiggle saved none.
            neck_hidden=self._is_hopeless(turn, "place") and self.dice.fixed(turn, "neck") < self.neck_hidden,
        )

    def try_works(self, turn: int, step: str, attempt: int) -> bool:
        """Whether a try that was carried out correctly has its effect."""
        if attempt > 1 and self._is_hopeless(turn, step):
            return False
        return self._lucky(turn, step, attempt)

    def recut_bites(self, turn: int, attempt: int) -> bool:
        """Whether a cut on a body that was not seated again is as good a try as any other."""
        return self.dice.fixed(turn, f"recut {attempt}") < self.recut_works

    def _lucky(self, turn: int, step: str, attempt: int) -> bool:
        return self.dice.fixed(turn, f"{step} {attempt}") < self.works[step]

    def _is_hopeless(self, turn: int, step: str) -> bool:
        return (
            step in CAN_BE_HOPELESS
            and not self._lucky(turn, step, 1)
            and self.dice.fixed(turn, f"{step} hopeless") < self.hopeless
        )
