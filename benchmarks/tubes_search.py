"""The default search beside the paper's A*, on scrambled racks and on racks from a file.

python benchmarks/tubes_search.py [--seeds N] [--astar-seeds N] [--tubes N ...] [--racks FILE]

FILE is JSON: {"racks": [{"name", "rack", "goal", "authors_moves"}]}, with each row as a text of digits.
"""

from __future__ import annotations

import argparse
import json
import statistics
import time
from pathlib import Path
from typing import NamedTuple

from labtree.planners.tubes import NoPlan, misplaced, plan, read_goal, scramble
from labtree.planners.tubes.moves import Grid
from labtree.planners.tubes.planning import Search


class Attempt(NamedTuple):
    moves: int | None
    misplaced: int
    cpu: float
    wall: float


def attempt(rack: Grid, goal: Grid, search: Search) -> Attempt:
    cpu, wall = time.process_time(), time.perf_counter()
    try:
        moves = len(plan(rack, goal, search=search))
    except NoPlan:
        moves = None
    return Attempt(moves, misplaced(rack, goal), time.process_time() - cpu, time.perf_counter() - wall)


def scrambled(counts: list[int], seeds: dict[Search, int]) -> None:
    goal = read_goal("1112223330")
    print(f"tubes search {'solved':>10} moves/misplaced  CPU median  CPU worst  wall worst")
    for tubes in counts:
        for search in filter(seeds.get, seeds):
            attempts = [attempt(scramble(goal, tubes, seed), goal, search) for seed in range(seeds[search])]
            solved = [each for each in attempts if each.moves is not None]
            strays = sum(each.misplaced for each in solved)
            ratio = f"{sum(each.moves or 0 for each in solved) / strays:.3f}" if strays else "-"
            cpu, wall = [each.cpu for each in attempts], [each.wall for each in attempts]
            print(
                f"{tubes:5} {search:6} {f'{len(solved)}/{len(attempts)}':>10} {ratio:>15} "
                f"{statistics.median(cpu):9.3f} s {max(cpu):8.2f} s {max(wall):9.2f} s",
                flush=True,
            )


def from_file(file: Path) -> None:
    def line(name: str, *numbers: int | None) -> None:
        print(f"{name:24}", *(f"{'-' if number is None else number:>9}" for number in numbers), flush=True)

    print(f"{'moves':24} misplaced   authors     astar      beam")
    results = []
    for case in json.loads(file.read_text(encoding="utf-8"))["racks"]:
        rack, goal = read_goal(case["rack"]), read_goal(case["goal"])
        found = attempt(rack, goal, "astar").moves, attempt(rack, goal, "beam").moves
        results.append((case.get("authors_moves"), *found))
        line(case["name"], misplaced(rack, goal), *results[-1])
    solved = [sum(moves is not None for moves in column) for column in zip(*results, strict=True)]
    line(f"solved, of {len(results)}", None, *solved)
    worse = sum(theirs is not None and (ours is None or ours > theirs) for theirs, _, ours in results)
    print(f"racks on which the beam does worse than the authors: {worse}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seeds", type=int, default=300)
    parser.add_argument("--astar-seeds", type=int, default=50)
    parser.add_argument("--tubes", type=int, nargs="+", default=[10, 20, 30])
    parser.add_argument("--racks", type=Path, metavar="FILE")
    options = parser.parse_args()
    if options.racks:
        from_file(options.racks)
    else:
        scrambled(options.tubes, {"astar": options.astar_seeds, "beam": options.seeds})


if __name__ == "__main__":
    main()
