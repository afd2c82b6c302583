"""The peak memory of a simulated week of the mosquito line, against that of a day. Each has a journal.

It takes about five minutes, and exits 1 if the week needs 10% more. It needs Linux or macOS.
"""

import sys
import tempfile
from pathlib import Path

from journal import MOST_GROWTH, run

MOSQUITOES_A_DAY = 6600


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        journals = {days: Path(folder, f"{days}.mcap") for days in (1, 7)}
        costs = {
            days: run(days * MOSQUITOES_A_DAY, "--journal", str(file)) for days, file in journals.items()
        }

        # Only now: a child's peak memory starts at that of its parent.
        from labtree.views.journal.reader import Journal

        for days, file in journals.items():
            simulated = max(event.time for event in Journal(file).events()) / 86400
            size = file.stat().st_size / 1e6
            print(f"{simulated:.2f} days: {costs[days].megabytes:.1f} MB, journal {size:.0f} MB")
    growth = costs[7].megabytes / costs[1].megabytes - 1
    print(f"Growth of the run's memory: {growth:+.1%}")
    return 0 if growth < MOST_GROWTH else 1


if __name__ == "__main__":
    sys.exit(main())
