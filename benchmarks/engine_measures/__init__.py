"""Each module's `measure(folder)` gives rows of what was measured, the figure and the target."""

import json
import time


def write_tree(folder, tree, **keys):
    file = folder / "tree.yaml"
    file.write_text(json.dumps({"labtree": 1, **keys, "tree": tree}))
    return file


def cpu_seconds(work):
    began = time.process_time()
    work()
    return time.process_time() - began


def best_of(tries, *contenders):
    rounds = [[contender() for contender in contenders] for _ in range(tries)]
    return [min(column) for column in zip(*rounds, strict=True)]


def succeed(run):
    result = run.run()
    assert result.status == "success", result.failure
    return result
