"""Behaviours written the way py_trees_ros's are: they take `node` in `setup`, and rely on its spinning."""

import pytest
from py_trees.behaviour import Behaviour
from py_trees.common import Status


class HearSensor(Behaviour):
    heard = 0

    def setup(self, **kwargs):
        from lab_msgs.msg import Sample
        from rclpy.qos import qos_profile_sensor_data

        kwargs["node"].create_subscription(Sample, self.name, self.hear, qos_profile_sensor_data)

    def hear(self, sample):
        self.heard += 1
        if self.heard == 1:
            raise RuntimeError("a callback's bug must not stop the spinning")

    def update(self):
        return Status.SUCCESS if self.heard > 1 else Status.RUNNING


@pytest.mark.ros(2)
def test_a_stock_behaviour_gets_a_spinning_node(bench, robot):
    tree = f"tree: {{HearSensor: {{name: {bench.lab.namespace}/sensor}}, timeout: 60s}}"
    assert bench.run(tree, leaves=[HearSensor]).status == "success"
