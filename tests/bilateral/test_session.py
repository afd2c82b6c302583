"""The tree `bilateral` on its default rig."""

import asyncio
import itertools
import json
import math

import pytest
from mcap.reader import make_reader

import labtree
from labtree.planners.bilateral.vectors import ZERO, dot, minus
from tests.bilateral.support import PRESS, RISE, Session, stage


@pytest.fixture(scope="module")
def default():
    return Session()


def engagements(session):
    steps = itertools.groupby(session.channel("step"), lambda each: each[1]["cue"] == "ENGAGED")
    return [list(group) for is_engaged, group in steps if is_engaged]


def assert_resumed_without_a_jump(session):
    assert (session.outcome, session.metrics["violations"]) == ("success", 0)
    first, *later = engagements(session)
    assert later
    for engagement in later:
        step = engagement[0][1]
        for tool, point, force in zip(step["tools"], step["set_points"], step["forces"], strict=False):
            assert math.dist(tool.tip, point.tip) < 1e-4
            assert (point.roll, point.jaw) == pytest.approx((tool.roll, tool.jaw), abs=0.02)
            assert math.hypot(*force) < 0.1
    return first[-1], later[0][0]


def test_the_default_session_tracks_presses_and_is_stopped_by_the_wall(default):
    assert (default.outcome, default.interruptions) == ("success", [])
    assert default.metrics["violations"] == default.metrics["energy_generated"] == 0
    assert 0.05 < default.metrics["tracking_error_mm"] < 1
    assert 2 < default.metrics["max_force"] < 5
    assert 2 < default.metrics["min_distance_mm"] < 4
    distances = [status["distances_mm"] for _, status in default.channel("status")]
    assert any(right < 4 and left > 10 for left, right, *_ in distances), "at the region"
    assert any(right == left < 4 for left, right, *_ in distances), "at the other tool"
    assert {status["zones"][1] for _, status in default.channel("status")} == {"green", "yellow", "red"}


def test_the_hand_feels_the_contact_which_is_reported_at_60_hz(default):
    contacts = [value for time, value in default.channel("contact") if 3.001 < time < 5.001]
    assert len(contacts) == 120
    assert contacts[-1]["forces"][0][2] == pytest.approx(2000 * contacts[-1]["contacts"][0].depth)
    step = next(step for time, step in default.channel("step") if time > 5)
    assert step["forces"][0][2] == pytest.approx(0.6 * contacts[-1]["forces"][0][2], rel=0.1)
    assert step["forces"][0][2] > 1


def test_jaws_and_roll_follow_and_the_clutch_leaves_the_tools_still(default):
    steps = [step for _, step in default.channel("step")]
    clutched = [step for step in steps if step["hands"][0].clutch]
    assert math.dist(clutched[0]["hands"][0].position, clutched[-1]["hands"][0].position) > 0.015
    assert math.dist(clutched[0]["tools"][0].tip, clutched[-1]["tools"][0].tip) < 0.0003
    assert (clutched[-1]["tools"][0].roll, clutched[-1]["tools"][0].jaw) == pytest.approx((1, 0.08), abs=0.02)
    assert (steps[-1]["tools"][0].roll, steps[-1]["tools"][0].jaw) == pytest.approx((0, 0.64), abs=0.02)


def test_the_clutch_stops_a_tool_that_the_hand_has_outrun():
    script = [{"time": 0.5, "left": [-0.02, -0.03, 0.06]}, {"time": 1, "clutch": [0, 0, 0]}, {"time": 1}]
    steps = [step for _, step in Session({"world.script": script}).channel("step")]
    pressed = next(step for step in steps if step["hands"][0].clutch)
    assert 0.015 < pressed["tools"][0].tip[2] < 0.04
    last = [step for step in steps if step["hands"][0].clutch][-1]
    assert math.dist(pressed["tools"][0].tip, last["tools"][0].tip) < 0.0015
    assert math.hypot(*steps[-1]["forces"][0]) < 0.05


def test_a_session_that_never_reaches_free_space_has_no_tracking_error():
    metrics = Session({"world.script": PRESS}).metrics
    assert "max_force" in metrics
    assert "tracking_error_mm" not in metrics


@pytest.mark.parametrize("delay", [0.1, 0.3])
def test_delay_generates_no_energy(delay):
    session = Session({"link.delay": delay})
    assert (session.outcome, session.metrics["energy_generated"], session.metrics["violations"]) == (
        "success",
        0,
        0,
    )
    assert session.metrics["max_force"] > 2
    assert min(min(step["tanks"]) for _, step in session.channel("step")) > 0


def test_without_tanks_delay_generates_energy():
    session = Session({"link.delay": 0.3, "tanks": False})
    assert session.outcome == "success"
    assert session.metrics["energy_generated"] > 0.1
    assert session.logs == ["violation: the system put out more energy than it was given"]


def test_the_controllers_books_agree_with_the_simulators_meter(tmp_path):
    async def scenario(devices):
        await asyncio.sleep(3.5)
        console, patient = devices.teleop.controller.console.tank, devices.teleop.controller.patient.tank
        devices.teleop.let_go()
        assert abs(console.put_out) > 0.001
        assert patient.put_out > 0.001
        assert console.put_out + patient.put_out == pytest.approx(devices.world.referee.put_out, abs=0.0002)

    ideal = {"teleop.tissue": {"margin": 0}, "contacts.noise": 0, "world.viscosity": 0}
    session = stage(tmp_path, scenario, {"link.delay": 0.1, **ideal}, beside="session")
    assert session.result.elapsed == pytest.approx(3.5, abs=0.1)


def test_a_turned_console_and_another_scale_track_as_well():
    settings = {"world.script": RISE, "world.facing": 90, "world.scale": 0.25}
    assert 0 < Session({**settings, "teleop.console_degrees": [0, 0, 90]}).metrics["tracking_error_mm"] < 1
    assert Session(settings).metrics["tracking_error_mm"] > 3


def test_one_seed_gives_one_run():
    first, second, other = (Session({"world.script": PRESS}, seed=seed).channel("step") for seed in (1, 1, 2))
    assert first == second != other


@pytest.mark.parametrize("script", [PRESS, RISE], ids=["pressing", "moving"])
@pytest.mark.parametrize("delay", [None, 0.55], ids=["lost", "stalled"])
def test_a_broken_link_freezes_the_arms_and_zeroes_the_forces(script, delay):
    session = Session({"world.script": script, "link.outages": [{"at": 1, "lasts": 1.5, "delay": delay}]})
    assert session.interruptions == ["LINK_LOST"]
    (stopped, last), (resumed, first) = assert_resumed_without_a_jump(session)
    assert resumed - stopped > 1.3
    assert math.dist(last["tools"][0].tip, first["tools"][0].tip) < 0.0003
    between = [step for time, step in session.channel("step") if stopped < time < resumed]
    assert {hand.force for step in between for hand in step["hands"]} == {ZERO}
    shown = [status["delay_ms"] for time, status in session.channel("status") if time > stopped]
    assert shown[0] is None
    assert 0 < shown[-1] < 20


def test_a_link_that_grows_late_is_left_until_it_is_prompt_again():
    outages = [{"at": 0.5, "lasts": 2, "delay": 0.52}]
    session = Session({"world.script": RISE, "link.delay": 0.42, "link.outages": outages})
    assert session.interruptions == ["LINK_LATE"]
    assert_resumed_without_a_jump(session)


@pytest.mark.parametrize(
    ("settings", "why"),
    [({"link.loss": 1}, "silent"), ({"link.delay": 0.6}, "took 0.61 s, and `max_delay` is 0.5 s")],
)
def test_a_useless_link_never_engages(settings, why):
    session = Session({**settings, "teleop.rate": 100})
    assert (session.outcome, engagements(session)) == ("LINK_DOWN", [])
    assert why in session.result.failure.message


def test_an_empty_tank_is_refilled_by_the_operator_with_the_tools_still():
    empty = {"teleop.tank": {"start": 0}, "world.stored_energy": 0}
    session = Session({"world.script": PRESS, **empty})
    assert (session.outcome, session.metrics["energy_generated"], session.metrics["violations"]) == (
        "success",
        0,
        0,
    )
    refill = [step for _, step in session.channel("step") if step["cue"] == "REFILL"]
    assert min(refill[-1]["tanks"]) >= 0.009
    assert refill[0]["tools"][:2] == refill[-1]["tools"][:2]
    work = sum(
        dot(b["hands"][0].force, minus(b["hands"][0].position, a["hands"][0].position))
        for a, b in itertools.pairwise(refill)
    )
    assert -2 * work >= sum(refill[-1]["tanks"]) - sum(refill[0]["tanks"]) - 1e-12


def test_a_tank_that_runs_dry_interrupts_the_session(tmp_path):
    async def scenario(devices):
        await asyncio.sleep(1.7)
        for tank in (devices.teleop.controller.console.tank, devices.teleop.controller.patient.tank):
            tank.pay(tank.level + 0.02)
        await asyncio.sleep(60)

    session = stage(tmp_path, scenario, {"world.script": [*PRESS, {"time": 2}]}, beside="session")
    assert session.interruptions == ["TANK_EMPTY"]
    assert_resumed_without_a_jump(session)


def test_a_surgeons_tool_that_comes_too_close_freezes_the_arms_until_it_has_left():
    session = Session({"world.script": [{"time": 3}], "world.surgeon_strays": 0.1})
    assert session.interruptions == ["COLLISION_IMMINENT"]
    (stopped, _), (resumed, _) = assert_resumed_without_a_jump(session)
    assert resumed - stopped > 2
    assert 0 < session.metrics["min_distance_mm"] < 1.5


def test_a_tool_that_starts_too_near_a_region_can_only_leave():
    script = [{"time": 1, "right": [0.04, -0.015, 0.004]}, {"time": 1, "right": [0.0, -0.015, 0.01]}]
    session = Session({"world.script": script, "regions.origin": [-0.0138, 0, 0]})
    assert (session.outcome, session.interruptions, session.metrics["violations"]) == ("success", [], 0)
    assert "will only let it move away" in session.logs[0]
    gaps = [status["distances_mm"][1] for _, status in session.channel("status")]
    assert gaps[0] - 0.1 < min(gaps) < 1.5 < 5 < gaps[-1]


@pytest.mark.parametrize("tool", ["left", "psm2"])
def test_a_moved_base_is_calibrated_again(tool):
    session = Session({"world.script": RISE, "world.base_moves": {tool: 0.5}})
    assert session.interruptions == ["BASE_MOVED"]
    assert_resumed_without_a_jump(session)
    assert session.metrics["error_mm"] < 1
    assert session.metrics["tracking_error_mm"] < 1
    assert any(status["distances_mm"] is None for _, status in session.channel("status"))


def test_a_base_that_moved_before_the_run_is_calibrated_before_engaging(tmp_path):
    async def scenario(devices):
        devices.scene.move_base("right")
        await asyncio.sleep(3600)

    session = stage(tmp_path, scenario, {"world.script": RISE}, beside="[{wait: 1s}, session]")
    assert (session.outcome, session.interruptions) == ("success", [])
    assert session.metrics["error_mm"] < 1


def test_a_recalibration_that_is_cut_short_leaves_no_board_among_the_tools():
    faults = ["bases_are_unmoved#1:BASE_MOVED", *(f"record_pose:NO_REPLY@{call}" for call in (1, 2, 3))]
    session = Session({"world.script": RISE}, fail=faults)
    assert (session.outcome, session.metrics["violations"]) == ("success", 0)
    assert session.interruptions == ["NO_REPLY"] * 3


def test_the_operator_can_finish_while_the_link_is_down(tmp_path):
    async def scenario(devices):
        await asyncio.sleep(1)
        devices.teleop.on_panel("finish", None)
        await asyncio.sleep(60)

    session = stage(tmp_path, scenario, {"link.loss": 1}, beside="session")
    assert (session.outcome, engagements(session)) == ("success", [])
    assert session.result.elapsed < 1.1


def test_a_tool_that_stops_reporting_freezes_the_arms(tmp_path):
    async def scenario(devices):
        await asyncio.sleep(1)
        frozen = devices.psm1.pose()
        devices.psm1.pose = lambda: frozen
        await asyncio.sleep(1)
        del devices.psm1.pose
        await asyncio.sleep(60)

    session = stage(tmp_path, scenario, {"world.script": RISE}, beside="session")
    assert session.interruptions == ["POSE_STALE"]
    (stopped, _), (resumed, _) = assert_resumed_without_a_jump(session)
    assert stopped < 1.2 < 2 < resumed


def test_the_loop_lets_go_by_itself_in_a_tree_without_guards(tmp_path):
    settings = {"world.script": PRESS, "link.outages": [{"at": 1, "lasts": 1}]}
    bare = "[wait_for_poses, wait_for_link, engage, operate]"
    session = stage(tmp_path, lambda _: asyncio.sleep(4), settings, beside=bare)
    assert (session.outcome, session.metrics["violations"]) == ("LINK_LOST", 0)
    assert 1.2 < session.channel("step")[-1][0] < 1.5


def test_a_failed_endoscope_pauses_the_session():
    session = Session({"world.script": RISE}, fail=["show_overlay:CAMERA_FAILED"])
    assert (session.outcome, session.interruptions) == ("success", ["CAMERA_FAILED"])


@pytest.mark.parametrize("fault", ["operate:cancel+1.5s", "disengage#2:NO_REPLY@all"])
def test_no_ending_leaves_a_force_on(fault):
    session = Session({"world.script": PRESS}, fail=[fault])
    assert session.outcome != "success"
    assert session.metrics["max_force"] > 2
    assert session.metrics["violations"] == 0


def test_a_bad_regions_file_is_refused_before_anything_moves(tmp_path):
    (tmp_path / "vertices.txt").write_text("1\n0 0 zero\n")
    with pytest.raises(labtree.TreeError, match=r"vertices.txt:2: 'zero' is no number"):
        labtree.run("bilateral", set={"regions.file": tmp_path / "vertices.txt"})


@pytest.mark.parametrize("closest", [-1, 1.5])
def test_a_gap_that_would_disable_the_collision_guard_is_refused(closest):
    with pytest.raises(labtree.TreeError, match="gap"):
        labtree.load("bilateral", set={"closest": closest})


def test_regions_in_millimetres_are_not_taken_for_metres(tmp_path):
    corners = [f"{x} {y} {z}" for x, y, z in itertools.product((55, 75), (-40, 40), (-10, 40))]
    (tmp_path / "vertices.txt").write_text("\n".join(["1", *corners]))
    settings = {"regions.file": tmp_path / "vertices.txt", "world.script": [{"time": 0.5}]}
    with pytest.raises(labtree.TreeError, match=r"region 1 is 66.7 m from the board.*`scale` to 0.001"):
        labtree.run("bilateral", set=settings)
    assert 10 < Session({**settings, "regions.scale": 0.001}).metrics["min_distance_mm"] < 15


def test_the_journal_holds_every_step(tmp_path, labtree_cli):
    journal = tmp_path / "run.mcap"
    ran = labtree_cli("run", "bilateral", "--set", "world.script=[{time: 1}]", "--journal", journal)
    assert ran.returncode == 0, ran.stderr
    with journal.open("rb") as file:
        messages = [
            (channel.topic, json.loads(m.data)) for _, channel, m in make_reader(file).iter_messages()
        ]
    steps = [message["value"] for topic, message in messages if topic == "/telemetry/teleop/step"]
    engaged = [step for step in steps if step["cue"] == "ENGAGED"]
    assert len(engaged) == pytest.approx(202, abs=3)
    assert set(engaged[0]) == {"cue", "hands", "tools", "set_points", "forces", "tanks"}
    assert len(engaged[0]["tools"]) == 4
    channels = ["teleop/overlay", "teleop/contact", "teleop/endoscope", "calibration/calibration"]
    assert {f"/telemetry/{channel}" for channel in channels} <= {topic for topic, _ in messages}
