"""1,111 instant nodes: three levels of sequences, ten children each, over 1,000 Python conditions."""

import behaviortreepy
import py_trees

import labtree
from engine_measures import best_of, cpu_seconds, succeed, write_tree

NODES = 1111
ROUNDS = 300
STOCK_ROUNDS = 20


def nested(leaf, sequence, depth=3):
    return sequence([nested(leaf, sequence, depth - 1) for _ in range(10)]) if depth else leaf()


def on_py_trees():
    success = py_trees.common.Status.SUCCESS

    class IsReady(py_trees.behaviour.Behaviour):
        def update(self):
            return success

    root = nested(lambda: IsReady("is_ready"), lambda parts: py_trees.composites.Sequence("all", True, parts))
    tree = py_trees.trees.BehaviourTree(root)
    seconds = cpu_seconds(lambda: [tree.tick() for _ in range(STOCK_ROUNDS)])
    assert root.status == success
    return seconds / STOCK_ROUNDS


def on_behaviortree_cpp():
    success, factory = behaviortreepy.NodeStatus.SUCCESS, behaviortreepy.BehaviorTreeFactory()
    factory.register_simple_condition("IsReady", lambda node: success)
    body = nested(lambda: "<IsReady/>", lambda parts: f"<Sequence>{''.join(parts)}</Sequence>")
    tree = factory.create_tree_from_text(
        f'<root BTCPP_format="4"><BehaviorTree ID="Main">{body}</BehaviorTree></root>'
    )
    assert tree.tick_exactly_once() == success
    return cpu_seconds(lambda: [tree.tick_exactly_once() for _ in range(ROUNDS)]) / ROUNDS


def on_labtree(folder, is_read):
    received = []

    @labtree.condition
    def is_ready():
        return True

    @labtree.action
    def read():
        received.append(len(reader.drain()) if reader else 0)

    file = write_tree(folder, {"repeat": {"times": ROUNDS, "do": [nested(lambda: "is_ready", list), "read"]}})
    run = labtree.load(file, leaves=[is_ready, read])
    reader = run.events.subscribe() if is_read else None
    seconds = cpu_seconds(lambda: succeed(run))
    assert not is_read or sum(received) >= 2 * NODES * ROUNDS
    return seconds / ROUNDS


def measure(folder):
    contenders = (
        on_py_trees,
        on_behaviortree_cpp,
        lambda: on_labtree(folder, False),
        lambda: on_labtree(folder, True),
    )
    stock, cpp, unread, read = (seconds / NODES * 1e9 for seconds in best_of(7, *contenders))
    yield (
        "Cost of a node, against py_trees",
        f"{stock / unread:.1f} times less ({unread:.0f} ns, {stock:.0f} ns)",
        "15",
    )
    yield "  against BehaviorTree.CPP", f"{cpp / unread:.1f} times less ({cpp:.0f} ns)", "1"
    yield "  with every event read, against py_trees", f"{stock / read:.1f} times less ({read:.0f} ns)", "5"
