"""Random numbers that belong to a mosquito and a step, whatever else has been drawn before."""

from __future__ import annotations

from hashlib import blake2b


class Dice:
    """With one seed, two trees meet the same mosquitoes and have the same luck on each try."""

    def __init__(self, seed: int) -> None:
        self._seed = seed
        self._turn = 0
        self._rolls: dict[str, int] = {}

    def fixed(self, turn: int, trait: str) -> float:
        """A number in [0, 1) that is always the same for the mosquito loaded at `turn`."""
        digest = blake2b(f"{self._seed} {turn} {trait}".encode(), digest_size=6).digest()
        return int.from_bytes(digest, "big") / 2**48

    def roll(self, turn: int, step: str) -> float:
        """A new number in [0, 1) for each repetition of `step` while the table stands at `turn`."""
        if turn != self._turn:
            self._turn = turn
            self._rolls.clear()
        count = self._rolls[step] = self._rolls.get(step, 0) + 1
        return self.fixed(turn, f"{step} {count}")
