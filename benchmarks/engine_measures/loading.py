"""From a file to a checked tree that is ready to run. Nine of ten nodes are leaves with one argument each."""

import subprocess
import sys
import time

import py_trees
import yaml
from py_trees.parsers.behaviour_tree_xml import parse_behaviour_tree_xml
from py_trees.ports import PortInformation, PortsMixin

import labtree
from engine_measures import best_of, cpu_seconds


@labtree.action(fails=[])
def move(to: int):
    pass


class Move(PortsMixin, py_trees.behaviour.Behaviour):
    INPUT_PORTS = {"to": PortInformation(data_type=int)}  # noqa: RUF012
    OUTPUT_PORTS = {}  # noqa: RUF012

    def update(self):
        return py_trees.common.Status.SUCCESS


def groups(nodes):
    return [range(first, first + 9) for first in range(0, nodes, 10)]


def on_labtree(folder, nodes):
    file = folder / "tree.yaml"
    tree = [{"sequence": [{"move": {"to": to}} for to in group]} for group in groups(nodes)]
    file.write_text(yaml.safe_dump({"labtree": 1, "tree": tree}))
    return lambda: cpu_seconds(lambda: labtree.load(file, leaves=[move]))


def on_py_trees(folder, nodes):
    file = folder / "tree.xml"
    rows = ("".join(f'<Move name="m{to}" to="{to}"/>' for to in group) for group in groups(nodes))
    body = "".join(f'<Sequence name="s{number}">{row}</Sequence>' for number, row in enumerate(rows))
    file.write_text(
        f'<root><BehaviorTree ID="Main"><Sequence name="all">{body}</Sequence></BehaviorTree></root>'
    )

    def load():
        py_trees.blackboard.Blackboard.clear()
        return cpu_seconds(lambda: parse_behaviour_tree_xml(str(file), "Main", {"Move": Move}))

    return load


def command(*words):
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "labtree", *map(str, words)], check=True, capture_output=True)
    return time.perf_counter() - began


def measure(folder):
    (large := folder / "large").mkdir()
    stock, ours, ours_large = best_of(
        5, on_py_trees(folder, 1000), on_labtree(folder, 1000), on_labtree(large, 10_000)
    )
    yield (
        "Loading 1,000 nodes, against py_trees' XML parser",
        f"{stock / ours:.1f} times faster ({ours * 1e3:.0f} ms)",
        "5",
    )
    yield "Loading 10,000 nodes, against 1,000", f"{ours_large / ours:.1f} times as long", "about 10"
    command("new", folder / "project")
    [seconds] = best_of(7, lambda: command("check", folder / "project" / "tree.yaml"))
    yield "`labtree check` on a small tree, whole process", f"{seconds:.2f} s", "0.3 s"
