"""What the watcher of py_trees_ros 0.6 reads, found the way it finds it."""

import signal

import pytest

from tests.ros.isolation import free_port
from tests.ros.lab import wait_until

pytestmark = pytest.mark.ros(1)

ECHO = """
import sys, rospy, std_msgs.msg
rospy.init_node("tree_watcher", anonymous=True)
rospy.Subscriber(sys.argv[1], std_msgs.msg.String, lambda text: print(text.data))
rospy.spin()
"""


def test_a_watcher_sees_the_live_mosquito_tree(ros):
    import rosservice

    process = ros.labtree("run", "mosquito", "--ros", "1", "--speed", "5", "--fail", "pick:FAILED_PICK@all")
    namespace = process.expect("py-trees-tree-watcher -n").split()[-1]
    marker = f"{namespace}/open_blackboard_watcher"
    assert rosservice.rosservice_find("py_trees_msgs/OpenBlackboardWatcher") == [marker]

    tree = ros.start("-c", ECHO, f"{namespace}/ascii/tree")
    snapshots = ros.start("-c", ECHO, f"{namespace}/ascii/snapshot")
    assert tree.expect("production") == "    [-] production"
    snapshots.expect("production [*]")
    snapshots.expect("-- attempt 2 of")
    snapshots.expect("[x] -- FAILED_PICK")
    snapshots.expect("    started: ")

    process.popen.send_signal(signal.SIGINT)
    assert process.wait() == 130
    wait_until(
        lambda: not rosservice.rosservice_find("py_trees_msgs/OpenBlackboardWatcher"), "its withdrawal"
    )


def test_without_a_master_it_says_so(ros):
    process = ros.labtree("run", "mosquito", "--ros", ROS_MASTER_URI=f"http://localhost:{free_port()}")
    assert "Start `roscore`" in process.expect("no ROS master answers")
    assert process.wait() == 2
