"""What one node costs on labtree and on stock py_trees, for the same tree of 1,111 instant nodes.

It has three levels of sequences, ten children each, over 1,000 Python conditions. Loading is not counted.
"""

import json
import tempfile
import time
from collections import deque
from pathlib import Path

import py_trees

import labtree

NODES = 1111
ROUNDS = 300
STOCK_ROUNDS = 20
TRIES = 7


def is_ready():
    return True


class IsReady(py_trees.behaviour.Behaviour):
    def update(self):
        return py_trees.common.Status.SUCCESS if is_ready() else py_trees.common.Status.FAILURE


def stock_node(depth):
    if depth == 0:
        return IsReady("is_ready")
    return py_trees.composites.Sequence("sequence", True, [stock_node(depth - 1) for _ in range(10)])


def written_node(depth):
    return [written_node(depth - 1) for _ in range(10)] if depth else "is_ready"


def stock_seconds():
    tree = py_trees.trees.BehaviourTree(stock_node(3))
    began = time.process_time()
    for _ in range(STOCK_ROUNDS):
        tree.tick()
    seconds = time.process_time() - began
    assert tree.root.status == py_trees.common.Status.SUCCESS
    return seconds / STOCK_ROUNDS


def labtree_seconds(file, is_read):
    run = labtree.load(file, leaves=[labtree.condition(is_ready), read])
    read.reader = run.events.subscribe() if is_read else None
    began = time.process_time()
    result = run.run()
    seconds = time.process_time() - began
    assert result.status == "success"
    return seconds / ROUNDS


@labtree.action
def read():
    """Takes each round's events, as a reader that keeps up would."""
    if read.reader:
        deque(read.reader.drain(), maxlen=0)


def main():
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "tree.yaml")
        tree = {"repeat": {"times": ROUNDS, "do": [written_node(3), "read"]}}
        file.write_text(json.dumps({"labtree": 1, "tree": tree}))
        # In turn, and the best of each, so that other load on the machine falls on all alike.
        tries = [
            (stock_seconds(), labtree_seconds(file, False), labtree_seconds(file, True)) for _ in range(TRIES)
        ]
    stock, unread, with_reader = (min(column) / NODES * 1e9 for column in zip(*tries, strict=True))
    print(f"py_trees {py_trees.version.__version__:<21} {stock:6.0f} ns a node")
    print(f"labtree, nobody reading        {unread:6.0f} ns a node, {stock / unread:.1f} times less")
    print(
        f"labtree, every event read      {with_reader:6.0f} ns a node, {stock / with_reader:.1f} times less"
    )


if __name__ == "__main__":
    main()
