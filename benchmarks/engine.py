"""The engine's speed, beside stock py_trees and BehaviorTree.CPP, in one run.

Contenders take turns and the best try of each counts, so that other load on the machine falls on all alike.
"""

import sys
import tempfile
from pathlib import Path

from engine_measures import loading, node_cost, reactions, simulation

if __name__ == "__main__":
    wanted = sys.argv[1:]
    for module in (node_cost, reactions, loading, simulation):
        if not wanted or module.__name__.rpartition(".")[2] in wanted:
            with tempfile.TemporaryDirectory() as folder:
                for measure, figure, target in module.measure(Path(folder)):
                    print(f"{measure:<58} {figure:<46} target: {target}", flush=True)
