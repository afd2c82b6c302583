"""The paper's weight map: what the lower levels have found that the robot cannot do."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from labtree.planners.tubes.moves import Place, Rows

End = Literal["source", "destination", "both"]


class Record(NamedTuple):
    """No tube of type `kind` goes from `source` to `destination` while all `blockers` stand.

    An end that is None stands for any hole.
    """

    source: Place | None
    destination: Place | None
    kind: int
    blockers: dict[Place, int]
    """The type of tube in each hole."""


class WeightMap:
    """A record lapses when one of the tubes around the failure leaves, so a search can clear the way."""

    def __init__(self) -> None:
        self.records: list[Record] = []

    def __len__(self) -> int:
        return len(self.records)

    def clear(self) -> None:
        self.records.clear()

    def record(
        self,
        racks: Sequence[Rows],
        move: Sequence[Sequence[int]],
        at: End = "both",
        blockers: Iterable[Sequence[int]] | None = None,
    ) -> None:
        """Rule out `move`, which failed while the tubes stood as in `racks`.

        `at` names an end that fails whatever the other end is. `blockers` are the tubes to blame: by default
        those next to the failed ends. With none, the record never lapses. A hole is a `Place`, or
        (row, column) of the first rack.
        """
        if at not in ("source", "destination", "both"):
            raise ValueError(f"`at` must be source, destination or both, not {at!r}")
        tubes = {
            Place(number, row, column): int(kind)
            for number, rack in enumerate(racks)
            for row, kinds in enumerate(rack)
            for column, kind in enumerate(kinds)
        }
        source, destination = map(_place, move)
        if not tubes.get(source):
            raise ValueError(f"there is no tube at {source}")
        if destination not in tubes:
            raise ValueError(f"there is no hole at {destination}")
        ends = (None if at == "destination" else source, None if at == "source" else destination)
        if blockers is None:
            blockers = [place for place in tubes for end in ends if end and _touch(place, end)]
        blamed = {
            place: tubes[place] for place in map(_place, blockers) if tubes.get(place) and place != source
        }
        self._add(Record(*ends, tubes[source], blamed))

    def block(self, kind: int, hole: Sequence[int], blockers: Mapping[Any, int]) -> None:
        """Rule out both picking and placing type `kind` at `hole`, while `blockers` hold these types."""
        blamed = {_place(place): other for place, other in blockers.items()}
        self._add(Record(_place(hole), None, kind, blamed))
        self._add(Record(None, _place(hole), kind, blamed))

    def _add(self, record: Record) -> None:
        if record not in self.records:
            self.records.append(record)


def _place(hole: Sequence[int]) -> Place:
    return Place(*hole) if len(hole) == 3 else Place(0, *hole)


def _touch(one: Place, other: Place) -> bool:
    return one.rack == other.rack and max(abs(one.row - other.row), abs(one.column - other.column)) == 1
