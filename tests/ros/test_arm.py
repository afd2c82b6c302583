"""The arm and gripper drivers, against real action servers over the simulated cell."""

import asyncio
import json
from concurrent.futures import wait
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml

import labtree
from labtree import Failure, events
from labtree.drivers.arm import controller
from labtree.drivers.arm.ros_arm import RosArm, ServiceCall
from labtree.drivers.arm.ros_gripper import RosGripper
from labtree.planners.tubes.arm.yumi import joint_names
from labtree.ros import Ros
from tests.drivers.support import code_of, failure_of, halt
from tests.ros.lab import DEADLINE, Lab
from tests.ros.support import PEERS
from tests.tubes.test_arm_contract import (
    ABOVE_THE_TUBE,
    ASIDE,
    CAP,
    CONTRACT,
    START,
    WORLD,
    assert_at_rest,
    grip_the_tube,
    move,
    overload,
    under_way,
)

PATIENT = {"timeout": DEADLINE, "stop_time": DEADLINE}


class Yumi:
    def __init__(self, lab):
        self.namespace = lab.namespace
        self.process = lab.start(PEERS / "yumi.py", lab.version, lab.namespace)
        self.process.expect("ready")

    def truth(self, **wishes):
        self.process.tell(json.dumps(wishes))
        return json.loads(self.process.expect("truth {").partition(" ")[2])

    def drive(self, script, arm=(), gripper=(), connect=DEADLINE):
        async def main():
            ros = Ros(namespace=self.namespace, connect=connect, silence=DEADLINE)
            await ros.open()
            try:
                rig = SimpleNamespace(truth=self.truth)
                rig.arm = RosArm(
                    ros, **{"action": "arm", "reset": [ServiceCall("restart")], **PATIENT, **dict(arm)}
                )
                rig.gripper = RosGripper(ros, rig.arm, "gripper", **PATIENT | dict(gripper))
                await rig.arm.open()
                await rig.gripper.open()
                await script(rig)
            finally:
                await ros.close()

        asyncio.run(main())


async def lose_patience(arm):
    """Only now, so that a busy machine cannot fail an earlier step."""
    arm._states._timeout = 0.3
    await arm._states.fresh(DEADLINE)
    await asyncio.sleep(0.02)


@pytest.fixture(scope="session")
def lasting_yumi(ros_version):
    with Lab(ros_version) as lab:
        yield Yumi(lab)


@pytest.fixture
def yumi(lasting_yumi):
    lasting_yumi.truth(world=WORLD)
    return lasting_yumi


@pytest.mark.parametrize("clause", CONTRACT)
def test_the_drivers_keep_the_contract(yumi, clause):
    yumi.drive(clause)


def test_an_aborted_trajectory_is_replaced_before_the_robot_is_restarted(yumi):
    async def script(rig):
        await overload(rig)
        assert rig.truth(quirks=["refuses_reset"])["heard"][2:] == ["hold"]
        assert "motors off" in (await failure_of(rig.arm.reset())).message
        assert await code_of(move(rig, ABOVE_THE_TUBE)) == "OVERLOAD"
        rig.truth(quirks=[])
        await rig.arm.reset()
        assert rig.truth()["heard"][3:] == ["hold", "reset", "hold", "reset", "hold"]

    yumi.drive(script)


def test_a_reset_fails_while_the_robot_is_still_stopped(yumi):
    async def script(rig):
        await overload(rig)
        assert await code_of(rig.arm.reset()) == "OVERLOAD"

    yumi.drive(script, arm={"reset": []})


def test_a_success_that_is_none_and_a_rejection_both_latch(yumi):
    async def script(rig):
        for quirk, words in {
            "falls_short": "joint 7 is at",
            "errs": "error code -5",
            "reject": "rejected",
        }.items():
            rig.truth(quirks=[quirk])
            failure = await failure_of(move(rig, ASIDE))
            assert (failure.code, words in failure.message) == ("ARM_FAILED", True)
            rig.truth(quirks=[])
            assert await code_of(move(rig, START)) == "ARM_FAILED"
            await rig.arm.reset()
            await move(rig, START)

    yumi.drive(script)


def test_a_halt_notices_that_the_controller_has_stopped_meanwhile(yumi):
    async def script(rig):
        moving = await under_way(rig)
        rig.truth(quirks=["reject"])
        await halt(moving)
        rig.truth(quirks=[])
        assert await code_of(move(rig, ASIDE)) == "ARM_FAILED"

    yumi.drive(script)


def test_speed_stretches_a_trajectory(yumi):
    yumi.drive(lambda rig: move(rig, ASIDE, 1), arm={"speed": 0.25})
    assert yumi.truth()["heard"] == ["follow for 4.05 s"]


def test_nothing_moves_while_the_other_arm_is_not_at_home(yumi):
    async def script(rig):
        assert await rig.arm.examine() == await rig.gripper.examine() == []
        rig.truth(quirks=["left_arm_astray"])
        await rig.arm.reset()
        assert "the left arm must rest at home" in (await failure_of(move(rig, ASIDE))).message
        assert "the left arm must rest at home" in (await rig.arm.examine())[0]
        assert rig.truth()["heard"] == []

    yumi.drive(script)
    yumi.drive(lambda rig: move(rig, ASIDE), arm={"idle_names": []})


def test_a_motion_is_cancelled_when_the_joint_states_fall_silent(yumi):
    async def script(rig):
        moving = await under_way(rig)
        await lose_patience(rig.arm)
        rig.truth(quirks=["mute"])
        assert await code_of(moving) == "NO_REPLY"
        rig.arm._states._timeout = DEADLINE
        assert rig.truth(quirks=[])["heard"][1:] == ["cancelled"]
        assert await code_of(move(rig, ASIDE)) == "CONNECTION_LOST"
        await rig.arm.reconnect()
        await assert_at_rest(rig)
        await move(rig, ASIDE)

    yumi.drive(script)


def test_a_halt_that_the_server_ignores_is_a_failure(yumi):
    async def script(rig):
        moving = await under_way(rig)
        rig.truth(quirks=["deaf"])
        moving.cancel()
        assert "did not confirm a cancel" in (await failure_of(moving)).message
        rig.truth(quirks=[])

    yumi.drive(script, arm={"stop_time": 0.3})


def test_a_missing_server_is_found_out_on_opening(yumi):
    with pytest.raises(Failure, match=r"nothing offered .*/misspelt"):
        yumi.drive(None, arm={"action": "misspelt"}, connect=0.2)


def test_a_server_that_dies_in_a_motion_is_a_lost_connection(ros):
    doomed = Yumi(ros)
    doomed.truth(world=WORLD)

    async def loses_it(rig):
        moving = await under_way(rig)
        await lose_patience(rig.arm)
        rig.arm._controller._stop_time = 0.5
        doomed.process.popen.terminate()
        assert await code_of(moving) in ("CONNECTION_LOST", "NO_REPLY")
        assert await code_of(move(rig, ASIDE)) == "CONNECTION_LOST"

    doomed.drive(loses_it)


def test_the_gripper_is_judged_by_its_gap_and_not_by_its_server(yumi):
    async def script(rig):
        rig.truth(quirks=["falls_short"])
        rig.gripper._stop_time = 0.1
        assert "not 30.0 mm" in (await failure_of(rig.gripper.move_to(0.03))).message
        rig.gripper._stop_time = DEADLINE
        rig.truth(quirks=["errs"])
        assert await code_of(rig.gripper.squeeze()) == "GRIPPER_FAILED"
        rig.truth(quirks=["takes_joint", "allows_stalling"])
        assert await grip_the_tube(rig) == pytest.approx(CAP, abs=0.0005)
        await rig.gripper.squeeze()
        grips = [each for each in rig.truth()["heard"] if each.startswith("grip")]
        assert grips[2:] == ["grip 0.0125 with 7", "grip 0 with 7"]
        rig.truth(gap=0.02)  # someone opens it from the pendant
        assert await rig.gripper.squeeze() == pytest.approx(CAP, abs=0.0005)

    yumi.drive(script, gripper={"command": "joint", "effort": 7})


def test_a_gripper_that_reports_success_before_it_moves_is_waited_for(yumi):
    async def script(rig):
        rig.truth(quirks=["hasty"])
        await rig.gripper.move_to(0.02)
        assert rig.truth()["gap"] == 0.02
        assert await rig.gripper.squeeze() < 0.0005

    yumi.drive(script)


def test_a_goal_that_never_ends_is_cancelled(yumi, monkeypatch):
    async def script(rig):
        await rig.gripper.move_to(0.01)
        rig.truth(quirks=["sticks"])
        sticking = asyncio.ensure_future(rig.gripper.move_to(0.03))
        while len(rig.truth()["heard"]) < 2:
            await asyncio.sleep(0.01)
        await halt(sticking)
        monkeypatch.setattr(controller, "OVERTIME", 0.2)
        assert "does not finish" in (await failure_of(rig.gripper.squeeze())).message
        assert rig.truth()["heard"][2] == "cancelled"

    yumi.drive(script)


@pytest.mark.timeout(600)
def test_the_hardware_template_arranges_a_rack_through_an_overload(ros, bench, yumi, tmp_path):
    rig = yaml.safe_load((Path(labtree.__file__).parent / "config" / "tubes-hardware.yaml").read_text())
    for device, options in {
        "ros": {"namespace": yumi.namespace, "connect": DEADLINE, "silence": DEADLINE},
        "arm": {"action": "arm", "speed": 1, "reset": [{"service": "restart"}], **PATIENT},
        "gripper": {"action": "gripper", **PATIENT},
        "scanner": {"topic": "points", "trigger": "scan", "unit": "mm", "timeout": DEADLINE},
    }.items():
        rig["devices"][device] |= options
    (tmp_path / "rig.yaml").write_text(json.dumps(rig))
    yumi.truth(quirks=["overloads_once"])
    doctor = ros.labtree("doctor", tmp_path / "rig.yaml")
    assert doctor.wait() == 0
    assert yumi.truth()["heard"] == []

    run = labtree.load("tubes", tmp_path / "rig.yaml")
    questions = run.events.subscribe([events.Asked])
    with run.attended():
        running = bench.launch(run).outcome
        while not wait([running], timeout=0.05).done:
            for asked in questions.drain():
                assert "jammed in its hole" in asked.question
                assert "reset" not in yumi.truth()["heard"]
                run.answer(asked.number, "move")
    result = running.result()
    truth = yumi.truth()
    assert result.status == "success", result.failure
    assert (truth["arranged"], truth["moves"], truth["overloads"], truth["violations"]) == (1, 1, 1, 0)
    assert (truth["heard"].count("reset"), "lunge" in truth["heard"]) == (1, False)


def test_the_template_opens_nothing_as_it_is(ros):
    run = ros.labtree("run", "tubes", "--rig", "tubes-hardware", "--no-journal")
    run.expect("no `action` is set")
    assert run.wait() != 0


@pytest.mark.parametrize(
    ("names", "words"),
    [(sorted(joint_names("right")), "joint 7 is the third"), (["a"] * 7, "seven different")],
)
def test_names_in_abbs_order_are_refused(names, words):
    with pytest.raises(ValueError, match=words):
        RosArm(None, names=names)
