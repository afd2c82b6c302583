"""The drill, spindle and air behind ROS topics, held to the contracts of their simulated twins."""

import json

import numpy as np
import pytest

from tests.drilling_sensing import contracts
from tests.drilling_sensing.support import play
from tests.drivers.support import code_of, failure_of, until
from tests.ros.lab import DEADLINE, wait_until
from tests.ros.support import PEERS

DRIVERS = "labtree.drivers.drilling"


class Robot:
    def __init__(self, ros, folder):
        self._process = ros.start(PEERS / "drill_robot.py", ros.version, ros.namespace)
        self._process.expect("pose")
        self._folder = folder
        self._devices = {
            "ros": {"driver": "labtree.ros:Ros", "namespace": ros.namespace, "connect": DEADLINE},
            "drill": {"driver": f"{DRIVERS}.ros:RosDrill", "timeout": DEADLINE, "lag": 100_000},
        }
        for name in ("spindle", "air"):
            topics = {"command": f"{name}/set", "state": f"{name}/on"}
            driver = f"{DRIVERS}.ros_switches:Ros{name.title()}"
            self._devices[name] = {"driver": driver, "takes": 0.01, "timeout": DEADLINE, **topics}

    def __getitem__(self, key):
        return json.loads(next(line for line in reversed(self._process.lines) if line.startswith("{")))[key]

    def play(self, script, options=()):
        return play(self._folder, script, self._devices, options)

    async def goes(self, fault):
        self._process.tell(fault)
        await until(lambda: self["fault"] == fault)


@pytest.fixture
def drill_robot(ros, tmp_path):
    return Robot(ros, tmp_path)


def test_the_contracts_hold(drill_robot):
    async def script(rig):
        await until(lambda: not drill_robot["spindle"])  # it was found running
        for contract in contracts.DRILL:
            await contract(rig.drill, lambda: drill_robot["pose"])
        await contracts.a_switch_holds_its_state_until_an_emergency_stop(rig.air, lambda: drill_robot["air"])
        await rig.spindle.switch(True)

    drill_robot.play(script)
    assert drill_robot["turned"] == pytest.approx(0.6)
    wait_until(lambda: not drill_robot["spindle"])


def test_a_robot_that_is_stuck_silent_or_in_another_frame_fails(drill_robot):
    async def script(rig):
        drill, target = rig.drill, contracts.above(rig.drill.pose, 1000)
        await rig.spindle.switch(True)
        await drill_robot.goes("stall")
        await until(lambda: not rig.spindle.is_on)

        await drill_robot.goes("stuck")
        assert "from its setpoint" in (await failure_of(drill.move_to(target, 5000))).message

        await drill_robot.goes("reframed")
        await until(lambda: drill._refusal)
        assert "changed from frame" in (await failure_of(drill.steer(np.array([target]), 1))).message

        await drill_robot.goes("mute")
        drill._timeout = rig.air._timeout = 0.2  # the patient ones were needed for opening
        assert await code_of(drill.stop()) == "NO_REPLY"
        assert await code_of(rig.air.switch(True)) == "NO_REPLY"
        rig.air._timeout = DEADLINE
        await drill_robot.goes("")

    drill_robot.play(script, {"drill.lag": 150})
    wait_until(lambda: not drill_robot["air"])
