"""With `--ros`, the topics of the paper's Table 8 are published and obeyed."""

import json
import time

import pytest

from labtree.drivers.puppet import ini
from tests.ros.lab import wait_until
from tests.ros.support import PEERS

TREE = """\
labtree: 1
extends: teleop
leaves: [hand.py]
amend: {wait_for_encoders: {verify: hold_button_4}, configure_puppet: {verify: turn_joints}}
"""
HAND = """\
from labtree import action
from labtree.sim.teleop import PuppetBody, SimOperator

@action
def turn_joints(operator: SimOperator):
    operator.on_panel("turn_past_indexes", None)

@action
def hold_button_4(body: PuppetBody):
    body._buttons = [4] * 100_000
"""


@pytest.mark.timeout(600)
def test_the_topics_are_published_and_obeyed(ros, tmp_path):
    (tmp_path / "tree.yaml").write_text(TREE)
    (tmp_path / "hand.py").write_text(HAND)
    file = tmp_path / "arm.ini"
    settings = ["--set", "operator.script=false", "--set", f"puppet.config={file}"]
    run = ros.labtree("run", tmp_path / "tree.yaml", "--ros", "--no-journal", *settings)
    client = ros.start(PEERS / "puppet_client.py", ros.version)

    def heard():
        lines = (line.split(" ", 2) for line in client.lines.copy() if line.startswith("heard "))
        return {topic: json.loads(value) for _, topic, value in lines}

    def publish_until(line, condition):
        """A message is lost until the two nodes have found each other."""
        wait_until(lambda: condition() or client.tell(line) or time.sleep(0.3), line)

    run.expect("all seven encoders work")
    wait_until(lambda: len(heard().keys() - {"opmode"}) == 3 + 4 + 21 and heard()["user_btn"] == 4)
    wait_until(lambda: {heard()[f"joint_{joint}/enc_stat"] for joint in range(7)} == {"Working"})
    assert (heard()["joint_3/angle"], heard()["gripper_3"]) == pytest.approx((1.1, 1), abs=0.01)

    publish_until("opmode hold", lambda: abs(heard()["joint_3/angle"] - 0.75) < 0.02)
    publish_until("joint_1/setpoint -1.2", lambda: abs(heard()["joint_1/angle"] + 1.2) < 0.02)
    publish_until("opmode limp", lambda: not any(heard()[f"joint_{joint}/voltage"] for joint in range(7)))

    publish_until("joint_2/pid_kd 0.1", lambda: ini.read(file)[0][2]["pid_kd"] == 0.1)
    publish_until("joint_2/sign_motor 0", lambda: "sign_motor must be +1 or -1" in "".join(run.lines))
    saved, _ = ini.read(file)
    wait_until(lambda: json.loads(heard()["config"]) == saved)
    if ros.version == 1:
        client.tell("get 2")
        assert wait_until(lambda: heard().get("got")) == pytest.approx(saved[2])
    run.popen.terminate()
    assert run.wait() == 143
