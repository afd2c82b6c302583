"""The control mathematics, without devices or a tree."""

import math
import random

import numpy as np
import pytest

from labtree.planners import frames
from labtree.planners.bilateral.console import ConsoleSide, Hand, Master
from labtree.planners.bilateral.contact import Contact, Touch, contact_force
from labtree.planners.bilateral.controller import Controller, Inbox
from labtree.planners.bilateral.messages import Feedback, Message, Wish
from labtree.planners.bilateral.patient import Instrument, PatientSide, Slave
from labtree.planners.bilateral.settings import Limits, Settings, TankSettings, Tissue, Transparency, Wall
from labtree.planners.bilateral.survey import Survey
from labtree.planners.bilateral.tank import Tank
from labtree.planners.bilateral.vectors import ZERO, Frame, dot, minus, plus
from labtree.planners.bilateral.wall import Bound, restrained
from labtree.planners.distance import Box

DT = 0.005
UP = (0.0, 0.0, 1.0)
TOOL = Instrument((0.0, 0.0, 0.02), (0.0, 0.0, 0.14), jaw=0.4)
SETTINGS = Settings()


def hand(position=ZERO, roll=0.0, grip=0.5, clutch=False, force=ZERO):
    return Hand(position, roll, grip, clutch, force)


def follow(slave, wish, seconds, obstacles=lambda tool: ()):
    """Gives the path of a tool that obeys at once."""
    path = [slave.tool.tip]
    for _ in range(round(seconds / DT)):
        point = slave.advance(wish, [], obstacles(slave.tool), DT)
        slave.tool = Instrument(point.tip, slave.tool.trocar, point.roll, point.jaw)
        path.append(point.tip)
    return path


def test_a_frame_agrees_with_its_matrix():
    angles = (0.3, -1.1, 2.0)
    x, y, z = (frames.rotation_about(angle * axis) for angle, axis in zip(angles, np.eye(3), strict=True))
    pose, point = frames.pose(z @ y @ x, (1, 2, 3)), (0.1, -0.2, 0.3)
    frame = Frame.of(pose)
    assert np.allclose(frame[:3], Frame.turned(*angles)[:3])
    assert frame.point_to_world(point) == pytest.approx(frames.apply(pose, point))
    assert frame.point_from_world(frame.point_to_world(point)) == pytest.approx(point)


@pytest.mark.parametrize("seed", range(5))
def test_two_tanks_make_no_energy_over_a_link_that_loses_repeats_and_reorders(seed):
    dice = random.Random(seed)
    tanks, mail, work = [Tank(SETTINGS.tank), Tank(SETTINGS.tank)], [[], []], 0.0
    for _ in range(3000):
        for side, tank in enumerate(tanks):
            paid = min(dice.gauss(0, 0.002), tank.spare)
            tank.pay(paid)
            work += paid
            if mail[side] and dice.random() < 0.7:
                tank.trade(*dice.choice(mail[side][-50:]), DT)
            mail[1 - side].append((tank.given, tank.asks))
            assert SETTINGS.tank.minimum - 1e-15 <= tank.level <= SETTINGS.tank.maximum + 1e-15
        under_way = sum(tank.given - tank.received for tank in tanks)
        held = sum(tank.level + tank.spilled for tank in tanks)
        assert under_way >= 0
        assert held + under_way + work == pytest.approx(2 * SETTINGS.tank.start, abs=1e-12)
    assert all(tank.received and tank.spilled for tank in tanks)


def test_a_tank_gives_only_when_asked_and_only_what_is_above_available():
    tank = Tank(TankSettings(start=0.02))
    tank.trade(0.0, False, 10)
    assert tank.given == 0
    tank.trade(0.0, True, 0.1)
    assert tank.given == pytest.approx(0.1 * SETTINGS.tank.exchange)
    tank.trade(0.0, True, 10)
    assert tank.level == pytest.approx(SETTINGS.tank.available)


@pytest.mark.parametrize(
    ("level", "share", "damping"), [(0.02, 1, 0.5), (0.009, 1, 0.5), (0.006, 0.5, 5.25), (0.0, 0, 10)]
)
def test_a_low_tank_reduces_set_points_and_raises_damping(level, share, damping):
    tank = Tank(TankSettings(start=level))
    assert (tank.share, tank.damping) == pytest.approx((share, damping))


def test_damping_fills_the_tank_by_exactly_the_work_it_takes():
    """The paper's update would add x·D·dt in place of D·dt."""
    side = ConsoleSide(SETTINGS, Frame())
    side.start([hand(), hand()])
    forces, work = [ZERO, ZERO], 0.0
    for step in range(1, 101):
        side.follow([hand((0.03 * DT * step, 0, 0), force=force) for force in forces], 1, DT)
        work -= sum(force[0] * 0.03 * DT for force in forces)
        forces = side.drag()
    assert side.tank.level - SETTINGS.tank.start == pytest.approx(work, abs=1e-15)
    assert work == pytest.approx(2 * 10 * 0.03**2 * 0.5, rel=0.05)


def test_a_force_that_the_tank_cannot_pay_for_is_left_out():
    def force(start, tanks):
        side = ConsoleSide(Settings(Transparency(fade_in=DT), TankSettings(start=start)), Frame())
        side.start([hand()])
        (wish,) = side.follow([hand((0, 0, 0.01))], 1, DT)
        side.masters[0].velocity = (0.0, 0.0, 1.0)
        return side.forces([Feedback(wish.travel, (0, 0, 5))], 1, DT, tanks=tanks)[0][2]

    assert force(0.03, True) == force(0.009, False) == pytest.approx(3 - 0.5)
    assert force(0.009, True) == pytest.approx(-0.5)


def test_motion_is_turned_scaled_and_filtered_and_force_is_turned_back():
    master = Master(hand(), Frame.turned(0, 0, math.pi / 2), Transparency(cutoff=10))
    for step in range(1, 101):
        master.follow(hand((0.1 * DT * step, 0, 0)), 0.4, DT)
        assert master.wish.velocity == pytest.approx(
            (0, 0.04 * (1 - math.exp(-math.tau * 10 * DT * step)), 0)
        )
    assert master.wish.travel == pytest.approx((0, 0.02, 0))
    assert master.force_for(Feedback((0, 0.02, 0), ZERO), 0.4) == pytest.approx(ZERO)
    assert master.force_for(Feedback((0, 0.016, 0), ZERO), 0.4) == pytest.approx((-40 * 0.01, 0, 0))
    assert master.force_for(Feedback((0, 0.02, 0), (0, 0, 100)), 0.4) == pytest.approx((0, 0, 3.3))


def test_the_clutch_frees_the_hand_and_roll_goes_the_short_way_round():
    master = Master(hand(roll=3.1), Frame(), Transparency())
    for _ in range(100):
        master.follow(hand(roll=-3.1), 1, DT)
    assert master.wish.roll == pytest.approx(math.tau - 6.2)
    before = master.wish
    master.follow(hand((0.1, 0, 0), 1.0, clutch=True), 1, DT)
    assert master.force_for(Feedback(ZERO, (0, 0, 2)), 1) == ZERO
    master.follow(hand((0.2, 0, 0), 2.0), 1, DT)
    assert master.wish == (before.travel, ZERO, before.roll, None)


def test_the_clutch_stops_a_tool_that_lags_and_it_never_makes_up_for_that():
    slave, wish = Slave(TOOL, SETTINGS), Wish((0.05, 0, 0), ZERO, 2.0, 0.5)
    follow(slave, wish, 0.2)
    stopped = slave.tool
    assert stopped.tip[0] < 0.02
    assert stopped.roll < 1
    for grip in (None, 0.5):
        follow(slave, wish._replace(grip=grip), 1)
        assert (*slave.tool.tip, slave.tool.roll) == pytest.approx((*stopped.tip, stopped.roll))
    assert minus(slave.tool.tip, slave.origin.tip) == pytest.approx(wish.travel), "so the hand feels no pull"


def test_jaws_wait_for_the_grip_so_that_nothing_is_dropped():
    slave = Slave(TOOL, SETTINGS)
    for grip, jaw in [
        (1.0, 0.4),
        (0.7, 0.4),
        (0.25, 0.2),
        (1.0, 0.8),
        (None, 0.8),
        (0.0, 0.8),
        (1.0, 0.8),
        (0, 0),
    ]:
        follow(slave, Wish(ZERO, ZERO, 0.5, grip), 0.5)
        assert slave.tool.jaw == pytest.approx(jaw)
    assert slave.tool.roll == pytest.approx(0.5)


@pytest.mark.parametrize(("travel", "insertion"), [(0.5, 0.03), (-0.5, 0.22)])
def test_a_tool_stays_within_its_insertion_and_speed(travel, insertion):
    path = follow(Slave(TOOL, SETTINGS), Wish((0, 0, travel), ZERO, 0, 0.5), 3)
    assert math.dist(path[-1], TOOL.trocar) == pytest.approx(insertion, abs=1e-6)
    assert max(map(math.dist, path, path[1:])) == pytest.approx(SETTINGS.limits.speed * DT)


def test_a_shallow_tool_pivots_no_faster_than_allowed():
    shallow = TOOL._replace(tip=(0, 0, 0.1))
    path = follow(Slave(shallow, SETTINGS), Wish((0.1, 0, 0), ZERO, 0, 0.5), DT)
    assert math.atan2(path[1][0], 0.04) / DT == pytest.approx(SETTINGS.limits.pivot_speed, rel=1e-3)


def test_a_set_point_does_not_run_away_from_a_stuck_arm():
    slave = Slave(TOOL, SETTINGS)
    for _ in range(400):
        point = slave.advance(Wish((0.1, 0, 0), ZERO, 0, 0.5), [], (), DT)
    assert math.dist(point.tip, TOOL.tip) == pytest.approx(SETTINGS.limits.lead, abs=5e-4)


def box(low, high):
    return Box([(x, y, z) for x in (low[0], high[0]) for y in (low[1], high[1]) for z in (low[2], high[2])])


@pytest.mark.parametrize(
    ("regions", "other"),
    [
        ([box((0.03, -1, 0), (0.05, 1, 0.05))], Instrument((1, 1, 0), (1, 1, 1))),
        ([box((0.015, -1, 0.08), (0.05, 1, 0.09))], Instrument((1, 1, 0), (1, 1, 1))),
        ([], Instrument((0.02, -1, 0.06), (0.02, 1, 0.06))),
    ],
    ids=["tip to region", "shaft to region", "shaft to tool"],
)
@pytest.mark.parametrize("index", [0, 1])
def test_the_wall_slows_and_stops_a_tool_but_lets_it_slide_and_leave(regions, other, index):
    gaps = []

    def obstacles(tool):
        tools = [other, tool] if index else [tool, other]
        survey = Survey(0, tools, [0.0025] * 2, regions, 0.025)
        gaps.append(survey.distances[index])
        return survey.obstacles[index]

    slave = Slave(TOOL, SETTINGS)
    path = follow(slave, Wish((0.08, 0.01, 0), ZERO, 0, 0.5), 2, obstacles)
    assert min(gaps) == pytest.approx(SETTINGS.wall.stop, abs=1e-4)
    assert path[-1][1] == pytest.approx(0.01, abs=1e-4)
    near = next(step for step, gap in enumerate(gaps) if gap < 0.005)
    assert (gaps[near] - gaps[near + 1]) / DT < SETTINGS.limits.speed / 5
    assert follow(slave, Wish(ZERO, ZERO, 0, 0.5), 1.5, obstacles)[-1] == pytest.approx(TOOL.tip, abs=1e-5)


def test_a_restrained_velocity_keeps_every_bound():
    dice = random.Random(0)

    def direction():
        return dice.gauss(0, 1), dice.gauss(0, 1), dice.gauss(0, 1)

    for _ in range(2000):
        bounds = [
            Bound(dice.choice([ZERO, direction(), direction()]), dice.choice([0, dice.random()]))
            for _ in range(5)
        ]
        wished = direction()
        velocity = restrained(wished, bounds)
        assert all(dot(gradient, velocity) >= -approach - 1e-9 for gradient, approach in bounds)
        assert math.hypot(*velocity) <= math.hypot(*wished) + 1e-12


def test_the_contact_force_is_elastic_and_never_divides_by_zero():
    assert contact_force(Contact(0.002, (0, 3, 4), 0), 1000) == pytest.approx((0, 1.2, 1.6))
    assert contact_force(Contact(0.002, ZERO, 0), 1000) == ZERO
    assert contact_force(Contact(-0.002, UP, 0), 1000) == ZERO


def test_a_late_image_still_gives_the_present_force_and_all_the_work():
    touch, work, contact = Touch(Tissue(margin=0)), 0.0, None
    for step in range(61):
        now = step * DT
        if step % 4 == 0:
            contact = Contact(max(0.01 * (now - 0.017) - 0.001, 0), UP, now - 0.017)
        work += touch.follow(now, (0, 0, 0.001 - 0.01 * now), contact)
    assert touch.force == pytest.approx((0, 0, 2000 * 0.002))
    assert work == pytest.approx(2000 * 0.002**2 / 2)


@pytest.mark.parametrize(
    ("start", "tanks", "force"), [(0.03, True, 5), (0.004, False, 5), (0.004, True, None)]
)
def test_pressing_ends_at_the_force_limit_or_where_the_energy_does_and_withdrawing_is_free(
    start, tanks, force
):
    side = PatientSide(Settings(tank=TankSettings(start=start)))
    tools = [TOOL._replace(tip=(0, 0, -1e-5))] * 2
    side.start(tools)

    def go(travel):
        for step in range(600):
            side.follow(step * DT, tools, [Contact(-tool.tip[2], UP, step * DT) for tool in tools])
            points = side.advance([Wish((0, 0, travel), ZERO, 0, 0.5)] * 2, [(), ()], DT, tanks=tanks)
            tools[:] = [TOOL._replace(tip=point.tip) for point in points]
            assert not tanks or side.tank.level >= SETTINGS.tank.minimum - 1e-12
        return tools[0].tip[2]

    pressed = -2000 * go(-0.02)
    assert pressed == pytest.approx(force, rel=1e-3) if force else 0 < pressed < 1.4
    assert go(0.01) == pytest.approx(0.01, abs=1e-4)


def test_an_overtaken_message_is_dropped():
    inbox, (old, new) = Inbox(), (Message(sent, 1, 0, False) for sent in (1.0, 2.0))
    assert inbox.take(2.5, [new]) is new
    assert inbox.take(3.0, [old, new]) is new
    assert (inbox.arrived, inbox.delay) == (2.5, 0.5)


def test_messages_from_before_engaging_again_move_nothing():
    controller, tools, free = Controller(SETTINGS, Frame()), [TOOL] * 2, [Contact(0, UP, 0)] * 2
    controller.start([hand()] * 2, tools)
    _, message = controller.step_console(0, DT, [hand((0.05, 0, 0))] * 2, 1, [])
    points, _ = controller.step_patient(0, DT, tools, free, [(), ()], [message])
    assert minus(points[0].tip, TOOL.tip)[0] > 0
    tools = [TOOL._replace(tip=plus(TOOL.tip, UP, 0.01))] * 2
    controller.start([hand((0.05, 0, 0))] * 2, tools)
    points, _ = controller.step_patient(DT, DT, tools, free, [(), ()], [message._replace(sent=DT)])
    assert points[0].tip == tools[0].tip


@pytest.mark.parametrize(
    ("group", "values", "rule"),
    [
        (TankSettings, {"request": 0.002}, "levels must rise"),
        (TankSettings, {"start": 1}, "start must not"),
        (TankSettings, {"damping": 20}, "low_damping"),
        (Transparency, {"cutoff": 0}, "cutoff must be above 0"),
        (Transparency, {"stiffness": math.nan}, "stiffness must be 0 or more"),
        (Tissue, {"margin": 2}, "margin"),
        (Wall, {"stop": 0.02}, "stop must be below slow"),
        (Limits, {"speed": math.inf}, "speed"),
        (Limits, {"min_insertion": 1}, "min_insertion"),
    ],
)
def test_unsafe_settings_are_refused(group, values, rule):
    with pytest.raises(ValueError, match=rule):
        group(**values)
