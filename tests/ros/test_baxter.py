"""The tree `teleop` with Baxter's real driver, against a stand-in node."""

import asyncio
import json

import pytest

import labtree
from labtree.planners.teleop.arm import gap, mirrored
from tests.ros.lab import DEADLINE, wait_until
from tests.ros.support import PEERS
from tests.teleop.support import POSE, act_out, shipped_rig

pytestmark = pytest.mark.ros(1)

START = (0.1, -0.5, 0.0, 0.9, 0.05, 1.0, 0.2)


@pytest.fixture
def baxter(ros):
    baxter = ros.start(PEERS / "baxter.py", ros.namespace)
    baxter.expect("ready")
    yield baxter
    assert [line for line in baxter.lines if line.startswith("bad")] == []


def with_simulated_puppet():
    rig, simulated = shipped_rig("teleop-hardware"), shipped_rig("teleop-sim")["devices"]
    rig["devices"] = {"body": simulated["body"], **rig["devices"], "puppet": simulated["puppet"]}
    return rig


@pytest.fixture
def act(ros, tmp_path):
    def act(story, **arguments):
        patience = dict.fromkeys(["puppet.stale_after", "ros.connect", "baxter.timeout"], DEADLINE)
        options = {"ros.namespace": ros.namespace, "baxter.silence": DEADLINE, **patience}
        return act_out(tmp_path, story, options, with_simulated_puppet(), **arguments)

    return act


def poses(baxter, side):
    return [
        json.loads(line.split(" ", 2)[2]) for line in baxter.lines.copy() if line.startswith(f"moved {side}")
    ]


def test_both_arms_and_grippers_follow_and_an_estop_is_left_to_a_person(baxter, act):
    async def story(scene):
        await scene.get_ready()
        assert scene.baxter.angles("left") == START
        await scene.engage("left")
        await scene.engage("right")
        scene.body.is_trigger_pulled = True
        await scene.reach(POSE)
        for side, pose in {"right": POSE, "left": mirrored(POSE)}.items():
            await scene.until(lambda side=side, pose=pose: gap(scene.baxter.angles(side), pose) < 0.005)
            await scene.until(lambda side=side: scene.baxter.opening(side) == 0)

        baxter.tell("estop")
        await scene.until(lambda: "e-stop is on" in scene.log)
        await scene.press(3)
        assert scene.baxter.status == "stopped"
        baxter.tell("enable")
        await scene.operating(2)
        assert set(scene.console.arms.values()) == {"holding"}
        await scene.engage("right")

    act(story)
    assert gap(poses(baxter, "right")[0], START) < gap(poses(baxter, "right")[-1], START)
    for side in ("left", "right"):
        limits = {f"{side}/set_speed_ratio 0.3", f"{side}/joint_command_timeout 0.2"}
        wait_until(lambda limits=limits: limits <= set(baxter.lines))


def test_a_session_does_not_start_with_the_estop_on(baxter, act):
    baxter.tell("estop")
    baxter.expect("stopped")
    failure = act(lambda scene: asyncio.sleep(0), status="failure").result.failure
    assert (failure.code, "e-stop is on" in failure.message) == ("BAXTER_NOT_READY", True)


def test_an_emergency_stop_reaches_the_robot(baxter, act):
    async def story(scene):
        await scene.get_ready()
        scene.stop_in_emergency()
        await scene.until(lambda: "stopped" in baxter.lines)
        with pytest.raises(labtree.Failure, match="e-stop"):
            scene.baxter.command("left", START)

    act(story, status="failure")


def test_a_robot_that_falls_silent_with_an_arm_driven_gets_an_emergency_stop(baxter, act):
    async def story(scene):
        await scene.get_ready()
        await scene.engage()
        baxter.tell("silent")
        await scene.until(lambda: "silent" in baxter.lines)
        await scene.until(lambda: scene.now > max(scene.baxter._heard.values()) + 1)
        scene.baxter._silence = scene.baxter._timeout = 0.3
        await scene.until(lambda: "stopped" in baxter.lines)

    result = act(story, status="failure").result
    assert (result.failure.code, result.emergency_stopped) == ("NO_REPLY", True)


def test_the_doctor_reaches_the_robot_and_moves_nothing(ros, baxter, tmp_path):
    rig = with_simulated_puppet()
    rig["devices"]["ros"] |= {"namespace": ros.namespace, "connect": DEADLINE}
    rig["devices"]["baxter"] |= {"timeout": DEADLINE, "silence": DEADLINE}
    (tmp_path / "rig.yaml").write_text(json.dumps(rig))
    doctor = ros.labtree("doctor", tmp_path / "rig.yaml")
    doctor.expect("no problem found")
    assert poses(baxter, "left") == poses(baxter, "right") == []
