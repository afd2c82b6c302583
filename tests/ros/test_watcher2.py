"""The snapshot streams, as a client written to the contract of py_trees_ros 2's watcher sees them."""

import json
import signal
import sys
import time
from pathlib import Path

import pytest

import labtree
from tests.ros.lab import wait_until

pytestmark = pytest.mark.ros(2)

UPSTREAM_HASHES = {  # of py_trees_ros_interfaces 2.1.2
    "msg/BehaviourTree": "fbea5f031e37fdce7feb9f63dd16665db8d2a8f4150d907bd4b5c1f93ed49afa",
    "srv/OpenSnapshotStream": "a71be77009b7eebdc8b48a84dc07bf7c14b6973be2a42d27944de754bb8896ee",
    "srv/CloseSnapshotStream": "d7dc6548b32f8d97f0b67ab25751121fe74e82dbd08ce907004363d282132aea",
    "srv/ReconfigureSnapshotStream": "57f08c76262c940ca6db136a782d73c88781437f2a31928b7443c262d9845fbe",
}
RUNNING, DECORATOR, NOBODY = 2, 6, bytes(16)


class Watcher:
    def __init__(self, node, hint):
        self.node = node
        self.hint = hint

    def ask(self, verb, topic_name="", **parameters):
        """Finds the service by its type, as the real watcher does."""
        from py_trees_ros_interfaces import srv

        kind = f"{verb}SnapshotStream"

        def offered():
            services = self.node.get_service_names_and_types()
            return [
                n
                for n, types in services
                if f"py_trees_ros_interfaces/srv/{kind}" in types and self.hint in n
            ]

        (name,) = wait_until(offered, kind)
        assert name.endswith(f"/snapshot_streams/{verb.lower()}")
        client, request = self.node.create_client(getattr(srv, kind), name), getattr(srv, kind).Request()
        request.topic_name = topic_name
        if verb != "Close":
            for field, value in {"snapshot_period": sys.float_info.max, **parameters}.items():
                setattr(request.parameters, field, value)
        wait_until(client.service_is_ready, kind)
        answer = client.call_async(request)
        self.until(answer.done)
        return answer.result()

    def open(self, **parameters):
        """Gives the topic, and the list in which its snapshots gather."""
        from py_trees_ros_interfaces.msg import BehaviourTree
        from rclpy.qos import DurabilityPolicy, QoSProfile

        topic, snapshots = self.ask("Open", **parameters).topic_name, []
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.node.create_subscription(
            BehaviourTree, topic, lambda each: snapshots.append(drawable(each)), latched
        )
        self.until(lambda: snapshots)
        return topic, snapshots

    def until(self, condition):
        import rclpy

        return wait_until(lambda: rclpy.spin_once(self.node, timeout_sec=0) or condition())


def drawable(snapshot):
    """Each of these, if broken, crashes the real watcher or hides a node."""
    by_id = {bytes(each.own_id.uuid): each for each in snapshot.behaviours}
    assert len(by_id) == len(snapshot.behaviours) and NOBODY not in by_id
    (root,) = [each for each in snapshot.behaviours if bytes(each.parent_id.uuid) == NOBODY]
    reached = [root]
    for each in reached:
        assert each.type in (1, 2, 3, 4, 6) and each.status in (1, 2, 3, 4) and each.blackbox_level == 4
        assert each.type != DECORATOR or len(each.child_ids) == 1
        assert each.is_active or (each.status == 1 and not each.message)
        children = [by_id[bytes(child.uuid)] for child in each.child_ids]
        assert all(child.parent_id == each.own_id for child in children)
        reached += children
    assert len(reached) == len(by_id)
    assert min(snapshot.statistics.tick_duration_variance, snapshot.statistics.tick_interval_variance) >= 0
    return snapshot


def running(snapshot):
    return frozenset(each.name for each in snapshot.behaviours if each.status == RUNNING)


@pytest.fixture
def node():
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("tree_watcher")
    yield node
    node.destroy_node()
    rclpy.shutdown()


def test_the_restated_interfaces_are_upstreams_on_the_wire(ros):
    for name, digest in UPSTREAM_HASHES.items():
        description = json.loads(
            Path(sys.prefix, "share/py_trees_ros_interfaces", f"{name}.json").read_text()
        )
        assert description["type_hashes"][0]["hash_string"] == f"RIHS01_{digest}"


def test_watchers_come_and_go_on_the_live_mosquito_tree(ros, node):
    started_at = time.monotonic()
    process = ros.labtree("run", "mosquito", "--ros")
    watcher = Watcher(node, process.expect("py-trees-tree-watcher -n").split()[-1])
    plain_topic, plain = watcher.open()
    full_topic, full = watcher.open(snapshot_period=2.0, blackboard_data=True, blackboard_activity=True)
    assert plain_topic != full_topic

    watcher.until(lambda: len(set(map(running, plain))) >= 2 and "production" in running(full[-1]))
    assert all(each.changed and not each.blackboard_on_visited_path for each in plain)
    assert "started" in {variable.key for variable in full[-1].blackboard_on_visited_path}
    assert any("round 1 of" in each.message for each in full[-1].behaviours)

    assert watcher.ask("Close", plain_topic).result
    assert not watcher.ask("Close", plain_topic).result
    watcher.until(lambda: not node.count_publishers(plain_topic))
    ticks = full[-1].statistics.count
    watcher.until(lambda: full[-1].statistics.count > ticks)

    process.popen.send_signal(signal.SIGINT)
    assert process.wait() == 130
    watcher.until(lambda: not running(full[-1]))
    simulated_seconds = full[-1].statistics.tick_interval_average * (full[-1].statistics.count - 1)
    assert 0 < simulated_seconds < time.monotonic() - started_at, "it raced ahead of real time"


@pytest.fixture
def shown(bench, node):
    """A tree that is shown but not yet started, and a watcher of it."""
    from labtree.ros.watching import Showcase

    run = labtree.load(
        bench.write("""
            name: 2nd try
            vars: {note: "\\e[2J"}
            tree:
              - fail: SLIPPED
                retry: 3
                recover: {any: {set: {note: given up}}}
              - wait: 1h
        """)
    )
    showcase = Showcase(2, run.workflow)
    with showcase.showing(run):
        yield run, Watcher(node, showcase.command.split()[-1])
    showcase.close()


def test_an_idle_tree_is_shown_at_once_and_then_its_codes_attempts_and_writes(bench, shown):
    run, watcher = shown
    _, snapshots = watcher.open(blackboard_data=True, blackboard_activity=True)
    assert not any(each.is_active for each in snapshots[0].behaviours)
    bench.launch(run)
    watcher.until(lambda: "wait 1h" in running(snapshots[-1]))
    assert "attempt 3 of 3, handling SLIPPED" in {each.message for each in snapshots[-1].behaviours}
    assert [(each.key, each.value) for each in snapshots[-1].blackboard_on_visited_path] == [
        ("note", "given up")
    ]
    write = snapshots[-1].blackboard_activity[-1]
    assert (write.activity_type, write.previous_value, write.current_value) == (
        "WRITE",
        "\\x1b[2J",
        "given up",
    )


def test_streams_can_be_named_and_reconfigured(shown):
    _, watcher = shown
    topic, snapshots = watcher.open(topic_name="for_bag")
    assert topic == f"{watcher.hint}/snapshot_streams/for_bag"
    assert watcher.ask("Reconfigure", topic, snapshot_period=0.05).result
    watcher.until(lambda: len(snapshots) > 3)
    assert not any(each.changed for each in snapshots[1:])
    assert not watcher.ask("Reconfigure", "/unknown").result
    assert watcher.ask("Open", "no good").topic_name == ""


def test_the_stream_of_a_killed_watcher_is_withdrawn(shown, node, monkeypatch):
    _, watcher = shown
    watched, _ = watcher.open()
    orphan = watcher.ask("Open").topic_name
    watcher.until(lambda: node.count_publishers(orphan))
    monkeypatch.setattr("labtree.ros.ros2.snapshots._ORPHAN_TIME", 0.3)
    watcher.until(lambda: not node.count_publishers(orphan))
    assert watcher.ask("Close", watched).result


def test_a_missing_interface_package_is_named(ros, monkeypatch, capsys):
    from labtree.cli import main

    monkeypatch.setenv("ROS_DISTRO", "jazzy")
    monkeypatch.delitem(sys.modules, "labtree.ros.ros2.snapshots", raising=False)
    monkeypatch.setitem(sys.modules, "py_trees_ros_interfaces.msg", None)
    assert main(["run", "mosquito", "--ros", "--no-journal"]) == 2
    assert "apt install ros-jazzy-py-trees-ros-interfaces" in capsys.readouterr().err
