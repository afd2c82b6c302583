"""The tree `teleop` on the simulator and the virtual clock."""

import asyncio
import itertools
import random

import pytest

import labtree
from labtree.drivers.puppet import ini
from labtree.planners.teleop.arm import LOWER, NEUTRAL, TOP_SPEED, gap
from labtree.planners.teleop.follower import Follower
from labtree.sim.teleop.build import TRAVEL, tuned_settings
from tests.teleop.support import FAR_POSE, HOLD, LIMP, POSE, frame, split_frames

MIRRORED = (-0.5, -0.6, -0.2, 1.2, 0.3, 0.9, -0.4)


def near(pose, within=0.005):
    return pytest.approx(pose, abs=within)


def modes(scene):
    return [mode for mode, _ in itertools.groupby(each for each in scene.sent if each in (LIMP, HOLD))]


def test_the_default_session():
    result = labtree.run("teleop")
    assert (result.status, result.vars["connections"]) == ("success", 2)
    assert (result.metrics["violations"], result.metrics["grips"]) == (0, 3)
    assert 0.005 < result.metrics["tracking_error"] < 0.03


def test_each_connection_sends_limp_and_all_settings_with_the_sign_before_the_home_angle(act):
    async def story(scene):
        await scene.get_ready()
        scene.body.unplug()
        scene.body.plug_in()
        await scene.operating(2)

    values = [list(each.values()) for each in tuned_settings()]
    upload = [frame(0x30, "BBf", j, n, values[j][n]) for j in range(7) for n in (10, *range(10), 11)]
    sent = act(story).sent
    assert sent[0] == LIMP
    assert sent[sent.index(upload[0]) :] == [*upload, LIMP, LIMP, *upload, LIMP, LIMP, LIMP]


def test_it_names_the_joints_to_turn_and_ignores_presses_until_all_work(act):
    async def story(scene):
        await scene.until(lambda: "turn joints 0, 2, 4 and 6 past" in scene.console.prompt)
        await scene.reach((0.4, -0.2, 0.2, 1.1, -0.3, 0.7, 0))
        assert scene.console.prompt == "turn joint 6 past the index"
        for button in (1, 2, 3):
            await scene.press(button)
        await scene.reach(POSE, speed=5)
        await scene.operating()
        await asyncio.sleep(2)

    scene = act(story)
    assert (scene.baxter.commands, modes(scene)) == ([], [LIMP])


def test_a_dead_encoder_is_named_and_nothing_operates(act):
    async def story(scene):
        await asyncio.sleep(1)
        await scene.reach(POSE)
        await scene.press(3)

    scene = act(story, {"body.absent": [5]}, status="failure")
    assert scene.result.failure.code == "NEVER_READY"
    assert "no encoder answers at joint 5" in scene.log


@pytest.mark.parametrize(("side", "left", "right"), [("R", MIRRORED, POSE), ("L", POSE, MIRRORED)])
def test_buttons_2_and_3_toggle_the_arms_and_the_opposite_one_mirrors(act, side, left, right):
    async def story(scene):
        await scene.get_ready()
        await scene.engage("left")
        assert scene.has_not_moved("right")
        await scene.engage("right")
        await scene.reach(POSE)
        await asyncio.sleep(0.5)
        assert (scene.baxter.angles("left"), scene.baxter.angles("right")) == (near(left), near(right))
        await scene.press(2)
        await scene.press(4)
        await scene.reach(FAR_POSE)
        assert scene.baxter.angles("left") == near(left)
        assert gap(scene.baxter.angles("right"), right) > 1

    act(story, {"puppet.side": side})


def test_an_arm_that_is_left_to_another_puppet_ignores_its_button(act):
    async def story(scene):
        await scene.get_ready()
        await scene.press(2)
        await scene.engage("right")
        assert scene.has_not_moved("left")

    act(story, {"left_arm": False})


def test_an_arm_approaches_slowly_and_then_keeps_to_baxters_limits(act):
    async def story(scene):
        await scene.get_ready()
        await scene.reach(FAR_POSE)
        await scene.engage()
        for each in scene.baxter.commands:
            assert gap(each.pose, NEUTRAL) <= 0.5 * (each.time - scene.baxter.commands[0].time + 0.011)
        for end in (1, 0):
            await scene.reach([travel[end] for travel in TRAVEL], speed=50)
            await asyncio.sleep(3)

    commands = act(story).baxter.commands
    assert commands[-1].pose[3] == LOWER[3] > TRAVEL[3][0]
    for old, new in itertools.pairwise(commands):
        for before, after, top in zip(old.pose, new.pose, TOP_SPEED, strict=True):
            assert abs(after - before) <= 0.8 * top * (new.time - old.time) + 1e-9


def test_after_the_computer_has_stalled_the_arm_approaches_again_from_where_it_is():
    follower = Follower(POSE, approach_speed=0.5, share=0.8)
    follower.step(POSE, POSE, 0.01)
    assert follower.has_caught_up
    assert gap(follower.step(FAR_POSE, NEUTRAL, 2.0), NEUTRAL) < 0.02
    assert not follower.has_caught_up


def test_new_angles_reach_baxter_in_the_instant_that_they_arrive(act):
    arrivals = []

    async def story(scene):
        await scene.get_ready()
        await scene.engage()
        receive, commands = scene.body.to_host, scene.baxter.commands

        def count_commands(data):
            before = len(commands)
            receive(data)
            arrivals.append(len(commands) - before)

        scene.body.to_host = count_commands
        await scene.bursts(5)

    act(story)
    assert arrivals[:5] == [1] * 5


def test_the_trigger_works_the_grippers_of_the_driven_arms_and_a_fault_drops_nothing(act):
    async def story(scene):
        async def openings_after(is_pulled):
            scene.body.is_trigger_pulled = is_pulled
            await asyncio.sleep(1)
            return scene.baxter.opening("left"), scene.baxter.opening("right")

        await scene.get_ready()
        await scene.engage()
        assert await openings_after(True) == (100, 0)
        assert await openings_after(False) == (100, 100)
        await scene.engage("left")
        assert await openings_after(True) == (0, 0)
        scene.body.unplug()
        assert await openings_after(False) == (0, 0)
        scene.body.plug_in()
        await scene.operating(2)
        await scene.engage()
        assert await openings_after(False) == (0, 0)

    act(story)


def test_button_1_switches_once_however_long_it_is_held_and_hold_aligns_the_puppet(act):
    async def story(scene):
        await scene.get_ready()
        scene.body._buttons = [1] * 200
        await asyncio.sleep(5)
        assert scene.body.angles == near(NEUTRAL, 0.02)
        assert modes(scene) == [LIMP, HOLD]
        await scene.press(1)
        assert modes(scene) == [LIMP, HOLD, LIMP]

    sent = act(story).sent
    assert sent[sent.index(HOLD) - 7 : sent.index(HOLD)] == [
        frame(0x31, "Bf", *each) for each in enumerate(NEUTRAL)
    ]


def test_in_hold_a_driven_arm_stands_by_and_then_goes_on(act):
    async def story(scene):
        await scene.get_ready()
        await scene.engage()
        await scene.press(1)
        count = len(scene.baxter.commands)
        scene.console.on_panel("setpoint", [0, -0.8])
        await asyncio.sleep(2)
        assert scene.body.angles[0] == near(-0.8, 0.02)
        assert (scene.console.arms["right"], len(scene.baxter.commands)) == ("standing by", count)
        await scene.press(1)
        assert (scene.console.arms["right"], scene.console.setpoints) == ("approaching", {})

    act(story)


def test_a_limp_frame_that_is_lost_is_sent_again(act):
    async def story(scene):
        await scene.get_ready()
        await scene.press(1)
        await asyncio.sleep(2)
        receive, lost = scene.body.receive, []
        scene.body.receive = lambda data: receive(data) if data != LIMP or lost else lost.append(data)
        await scene.press(1)
        assert scene.body.firmware.holds
        await asyncio.sleep(1)
        assert not scene.body.firmware.holds

    act(story)


def lose_joint_4(scene):
    receive = scene.body.to_host
    scene.body.to_host = lambda data: receive(data.replace(b"\xa5\x20\x04", b"\xa5\x20\x44"))
    scene.body.note_failure()


def restart(scene):
    scene.body.restart()
    scene.operator.on_panel("turn_past_indexes", None)


MISHAPS = {
    "CONNECTION_LOST": (lambda scene: scene.body.unplug(), lambda scene: scene.body.plug_in()),
    "STALE_DATA": (lambda scene: scene.body.freeze(), restart),
    "STALE_DATA of one joint": (lose_joint_4, lambda scene: None),
    "ENCODER_FAULT": (lambda scene: scene.body.break_encoder(5), restart),
    "BAXTER_NOT_READY": (
        lambda scene: scene.baxter.on_panel("press_estop", None),
        lambda scene: scene.baxter.on_panel("reset", None),
    ),
}


@pytest.mark.parametrize("mishap", MISHAPS)
def test_a_fault_stops_the_arms_in_time_and_only_a_new_press_starts_them(act, mishap):
    strike, mend = MISHAPS[mishap]

    async def story(scene):
        await scene.get_ready()
        await scene.engage("left")
        await scene.set_off()
        struck = scene.now
        strike(scene)
        await asyncio.sleep(0.4)
        stopped = {side: scene.baxter.angles(side) for side in ("left", "right")}
        await asyncio.sleep(6)
        mend(scene)
        await scene.operating(2)
        await scene.reach(POSE)
        assert scene.baxter.commands[-1].time - struck <= 0.301
        assert {side: scene.baxter.angles(side) for side in stopped} == stopped
        count = len(scene.baxter.commands)
        await scene.engage()
        assert gap(scene.baxter.commands[count].pose, stopped["right"]) < 0.01
        assert (scene.baxter.angles("right"), scene.baxter.angles("left")) == (near(POSE), stopped["left"])

    recoveries = act(story).result.recoveries
    assert mishap.split()[0] in [each.code for each in recoveries if each.kind == "retry"]


def test_a_button_that_is_down_through_a_reconnection_is_no_new_press(act):
    async def story(scene):
        await scene.get_ready()
        scene.body.unplug()
        scene.body._buttons = [3] * 300
        scene.body.plug_in()
        await scene.operating(2)
        await asyncio.sleep(8)

    assert act(story).baxter.commands == []


def test_a_held_button_that_another_has_hidden_is_no_new_press(act):
    async def story(scene):
        await scene.get_ready()
        await scene.engage()
        scene.body._buttons = [3] * 20 + [2] * 20 + [3] * 20
        await asyncio.sleep(8)
        assert scene.console.arms == {"left": "engaged", "right": "holding"}

    act(story)


@pytest.mark.parametrize(
    ("held", "sound", "damaged"),
    [
        (3, frame(0x40, "Bf", 0, 1), b"\xa5\x41" + frame(0x40, "Bf", 0, 1)[2:]),
        (3, b"\xa5\x20\x00", b"\xa5\x41\x00"),
        (0, frame(0x40, "Bf", 3, 1), b"\xa5\x41" + frame(0x40, "Bf", 3, 1 - 253 * 2**-24)[2:]),
    ],
    ids=["channel 0 as a release", "joint 0 as a release", "channel 3 as a press"],
)
def test_a_frame_with_a_damaged_id_starts_no_arm(act, held, sound, damaged):
    async def story(scene):
        await scene.get_ready()
        await scene.engage()
        scene.body._buttons = [3] * 20 + [held] * 200
        await asyncio.sleep(2)
        receive, count = scene.body.to_host, len(scene.baxter.commands)
        scene.body.to_host = lambda data: receive(data.replace(sound, damaged))
        await scene.bursts(1)
        scene.body.to_host = receive
        await asyncio.sleep(1)
        assert scene.puppet.metrics()["noise_bytes"] > 0
        assert len(scene.baxter.commands) == count

    act(story)


@pytest.mark.parametrize("button", [3, 1])
def test_a_press_during_a_pause_starts_no_arm_when_the_run_resumes(act, button):
    async def story(scene):
        await scene.get_ready()
        if button == 1:
            await scene.press(1)
            await scene.press(3)
        scene.pause()
        await asyncio.sleep(0.1)
        await scene.press(button)
        await asyncio.sleep(1.1)
        scene.resume()
        await asyncio.sleep(2)
        assert scene.baxter.commands == []
        await scene.engage()

    assert "the arm stays off until a new press" in act(story).log


def test_frames_that_have_waited_out_a_stall_of_the_computer_are_stale(act):
    async def story(scene):
        await scene.get_ready()
        await scene.set_off()
        count = len(scene.baxter.commands)
        asyncio.get_running_loop()._now += 2  # and the port is read before any timer has had its turn
        scene.body.to_host(b"".join(frame(0x20, "BBff", joint, 0, POSE[joint], 0) for joint in range(7)))
        assert scene.puppet.fault.code == "STALE_DATA"
        await scene.operating(2)
        assert len(scene.baxter.commands) == count

    act(story)


@pytest.mark.parametrize("stop", ["stopped", "disabled"])
def test_baxter_is_left_off_until_a_person_enables_it(act, stop):
    async def story(scene):
        await scene.get_ready()
        await scene.press(1)
        scene.baxter._status = stop
        scene.baxter.changed()
        await asyncio.sleep(30)
        assert (scene.baxter.status, scene.body.firmware.holds) == (stop, False)

    assert "enable" in act(story).log.lower()


def test_a_puppet_that_was_cut_off_in_hold_is_made_limp_when_it_is_back(act):
    async def story(scene):
        await scene.get_ready()
        await scene.press(1)
        scene.body.unplug()
        await asyncio.sleep(2)
        assert scene.body.firmware.holds
        assert "has not confirmed that it is limp" in scene.log
        scene.body.plug_in()
        await scene.operating(2)
        assert not scene.body.firmware.holds

    act(story)


@pytest.mark.parametrize(("stop", "status"), [("cancel", "cancelled"), ("stop_in_emergency", "failure")])
@pytest.mark.parametrize("seconds", [0.35, 0.45, 2.2, 3.3, 4.05, 5.5])
def test_every_exit_leaves_the_puppet_limp_and_baxter_at_rest(act, stop, status, seconds):
    async def work(scene):
        await scene.get_ready()
        await scene.set_off()
        await scene.press(1)

    async def story(scene):
        working = asyncio.create_task(work(scene))
        await asyncio.sleep(seconds)
        working.cancel()
        getattr(scene, stop)()
        await asyncio.sleep(0.01)

    scene = act(story, status=status)
    assert (scene.sent[-1], scene.body.firmware.holds) == (LIMP, False)


@pytest.mark.parametrize("seed", range(4))
def test_a_careless_person_on_a_noisy_line_causes_no_violation(act, seed):
    dice = random.Random(seed)

    async def story(scene):
        await scene.get_ready()
        for _ in range(120):
            deed, value = dice.choice(
                [("press", dice.randint(1, 4)), ("move", [dice.randrange(7), dice.uniform(-3, 3)])] * 8
                + [("cable", True), ("reset", None), ("turn_past_indexes", None)] * 3
                + [("cable", False), ("press_estop", None), ("restart", None), ("trigger", True)]
            )
            scene.operator.on_panel(deed, value)
            await asyncio.sleep(dice.expovariate(2))

    scene = act(story, {"body.noise": 0.003}, seed=seed)
    assert scene.result.metrics["noise_bytes"] > 0
    assert scene.baxter.commands
    assert all(split_frames(piece) == [piece] for piece in scene.sent)


@pytest.mark.timeout(900)
def test_injected_faults_cause_no_violation(labtree_cli):
    only = ["--only", "follow_puppet", "--only", "hold_puppet", "--only", "session_is_over"]
    process = labtree_cli("faults", "teleop", *only, "--strict", "--workers", 1, "--wall-limit", "10min")
    assert process.returncode == 0, process.stdout


def test_a_setting_is_sent_saved_and_used_after_the_next_connection(act, tmp_path):
    file = tmp_path / "arm.ini"

    async def story(scene):
        await scene.get_ready()
        scene.console.on_panel("set", [6, "sign_angle", 1])
        await asyncio.sleep(1)
        assert scene.console.on_panel("get", 6)["sign_angle"] == 1
        angle = scene.puppet.readings.angles[6]
        scene.body.unplug()
        scene.console.on_panel("set", [2, "pid_kp", 9])
        scene.body.plug_in()
        await scene.operating(2)
        await asyncio.sleep(1)
        assert scene.puppet.readings.angles[6] == pytest.approx(angle)
        assert scene.body.firmware.joints[2].settings[7] == 9

    act(story, {"puppet.config": str(file)})
    saved, _ = ini.read(file)
    assert (saved[6]["sign_angle"], saved[2]["pid_kp"]) == (1, 9)


@pytest.mark.parametrize(("name", "state"), [("home_angle", "holding"), ("pid_kp", "engaged")])
def test_a_setting_that_changes_the_angles_stops_the_arm(act, name, state):
    async def story(scene):
        await scene.get_ready()
        await scene.engage()
        before = scene.baxter.angles("right")
        scene.console.on_panel("set", [1, name, 1])
        await asyncio.sleep(2)
        assert (scene.console.arms["right"], scene.baxter.angles("right")) == (state, near(before))

    act(story)


@pytest.mark.parametrize("command", [("mode", "limp"), ("set", [3, "sign_motor", 1])])
def test_a_puppet_that_is_let_go_from_afar_does_not_take_the_arm_with_it(act, command):
    async def story(scene):
        await scene.get_ready()
        await scene.engage()
        scene.console.on_panel("mode", "hold")
        await asyncio.sleep(1)
        assert scene.body.firmware.holds
        count = len(scene.baxter.commands)
        scene.console.on_panel(*command)
        await scene.reach(FAR_POSE)
        assert (len(scene.baxter.commands), scene.body.firmware.holds) == (count, False)
        await scene.press(1)
        assert scene.body.firmware.holds

    act(story)


@pytest.mark.parametrize("turns", range(6))
@pytest.mark.parametrize("requests", [("hold", "limp"), ("hold", "limp", "hold")], ids="-".join)
def test_of_requests_in_quick_succession_the_last_one_holds(act, requests, turns):
    async def story(scene):
        await scene.get_ready()
        for mode in requests:
            scene.console.on_panel("mode", mode)
            for _ in range(turns):
                await asyncio.sleep(0)
        await asyncio.sleep(1)
        assert scene.body.firmware.holds == (requests[-1] == "hold")

    act(story)


def test_bad_commands_are_refused_and_send_nothing(act):
    async def story(scene):
        with pytest.raises(ValueError, match="only when it and Baxter are ready"):
            scene.console.on_panel("mode", "hold")
        await scene.get_ready()
        count = len(scene.sent)
        for command, values in {
            "get": [7, -1, None, "0", [0]],
            "set": [
                None,
                [0, "pid_kp"],
                [9, "pid_kp", 1],
                [0, "x", 1],
                [0, "pid_kp", "1"],
                [0, "pid_kp", 10**400],
            ],
            "setpoint": [[7, 0], [0, None], [0, 90], [0, float("nan")], [[], 0]],
            "mode": ["stiff", 1, None],
            "operator": [None, ["press", 5], ["press", True], ["move", [0, "x"]], ["dance", None]],
            "dance": [None],
        }.items():
            for value in values:
                with pytest.raises(ValueError):
                    scene.console.on_panel(command, value)
        await asyncio.sleep(1)
        assert (len(scene.sent), scene.console.setpoints) == (count, {})

    act(story)
