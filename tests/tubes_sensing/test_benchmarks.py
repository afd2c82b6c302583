"""A short sample of each, so that the commands behind the figures keep working."""

import json
import re
import subprocess
import sys
from pathlib import Path

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"


def output_of(name, *words):
    command = [sys.executable, BENCHMARKS / name, *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_the_searches_are_compared(tmp_path):
    assert re.search(
        r"astar +1/1 .*\n.*beam +2/2",
        output_of("tubes_search.py", "--tubes=10", "--seeds=2", "--astar-seeds=1"),
    )
    case = {"name": "five", "rack": ["0000000001"] * 5, "goal": ["1112223330"] * 5, "authors_moves": 4}
    (tmp_path / "racks.json").write_text(json.dumps({"racks": [case]}))
    assert re.search(
        r"five +5 +4 +5 +5\n.*\n.*authors: 1",
        output_of("tubes_search.py", "--racks", tmp_path / "racks.json"),
    )


def test_rack_reading_is_scored():
    assert re.search(
        r"Two racks\n +racks found +100.00 % +of 2", output_of("tubes_perception.py", "--scans=5")
    )
