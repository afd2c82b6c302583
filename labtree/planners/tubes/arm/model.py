"""The robot, the table, the racks and the tubes as a MuJoCo model. A geom's name says what it is in words."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

from labtree.planners.tubes.arm import yumi
from labtree.planners.tubes.arm.yumi import Box, Origin, Robot
from labtree.planners.tubes.geometry import RACK, RackPose, TubeType
from labtree.planners.tubes.moves import Place, Rows

ARM, CARRIED = 1, 2
"""Bits of MuJoCo's `contype`: what moves. Each obstacle's `conaffinity` says which of them it stops."""
_OBSTACLE = f'contype="0" conaffinity="{ARM | CARRIED}"'
_MOVING = f'contype="{ARM}" conaffinity="{ARM | CARRIED}"'
_HAND = 8  # counted as a link


class Rack(NamedTuple):
    pose: RackPose
    contents: tuple[tuple[int, ...], ...]


def rack_of(pose: RackPose, rows: Rows) -> Rack:
    return Rack(pose, tuple(map(tuple, rows)))


def with_tube(racks: Sequence[Rack], place: Place, kind: int) -> tuple[Rack, ...]:
    """The racks once that hole holds that type, or is empty for 0."""
    rows = [list(kinds) for kinds in racks[place.rack].contents]
    rows[place.row][place.column] = kind
    return (*racks[: place.rack], rack_of(racks[place.rack].pose, rows), *racks[place.rack + 1 :])


def tube_name(rack: int, row: int, column: int) -> str:
    return f"the tube in row {row}, column {column} of rack {rack}"


def model_xml(
    robot: Robot, types: Mapping[int, TubeType], racks: Sequence[Rack], clearance: float, floor: float
) -> str:
    """The first seven joints are the arm's. Then come both fingers, and the carried tube's tilt and slide."""
    carried = "".join(
        _tube(f"the carried tube#{kind}", tube, (0, 0, 0), -1, f'contype="{CARRIED}" conaffinity="0"')
        for kind, tube in types.items()
    )
    return f"""<mujoco>
        <compiler angle="radian" eulerseq="XYZ"/><size memory="2M"/>
        <default><geom margin="{clearance}"/></default>
        <worldbody>
          <geom name="the table" type="box" size="2 2 0.5" pos="0 0 {floor - 0.5}" {_OBSTACLE}/>
          <body name="torso">{_torso()}</body>
          {_working_arm(robot).replace("<!-- carried -->", carried)}
          {_idle_arm(robot)}
          {"".join(_rack(number, rack, types) for number, rack in enumerate(racks))}
        </worldbody>
        <contact>{_exclusions()}</contact>
    </mujoco>"""


def _numbers(values: Iterable[float], scale: float = 1) -> str:
    return " ".join(repr(float(value * scale)) for value in values)


def _placed(origin: Origin) -> str:
    return f'pos="{_numbers(origin.xyz)}" euler="{_numbers(origin.roll_pitch_yaw)}"'


def _box(name: str, box: Box, kind: str) -> str:
    size = _numbers((high - low for low, high in box), 0.0005)
    return f'<geom name="{name}" type="box" size="{size}" pos="{_numbers(map(sum, box), 0.0005)}" {kind}/>'


def _link(name: str, number: int, kind: str) -> str:
    one_end, other_end, radius = yumi.LINK_CAPSULES[number - 1]
    shape = f'type="capsule" fromto="{_numbers(one_end + other_end, 0.001)}"'
    if one_end == other_end:
        shape = f'type="sphere" pos="{_numbers(one_end, 0.001)}"'
    return f'<geom name="{name}" size="{radius / 1000}" {shape} {kind}/>'


def _tube(name: str, tube: TubeType, bottom: Sequence[float], up: int, kind: str) -> str:
    x, y, z = bottom
    shoulder = tube.length - tube.cap_length
    parts = {"body": (0, shoulder, tube.diameter), "cap": (shoulder, tube.length, tube.cap_diameter)}
    return "".join(
        f'<geom name="{name}#{part}" type="cylinder" size="{width / 2} {(high - low) / 2}"'
        f' pos="{x} {y} {z + up * (low + high) / 2}" {kind}/>'
        for part, (low, high, width) in parts.items()
        if high > low
    )


def _rack(number: int, rack: Rack, types: Mapping[int, TubeType]) -> str:
    pose, holes = rack.pose, RACK.holes().tolist()
    tubes = "".join(
        _tube(tube_name(number, row, column), types[kind], holes[row][column], 1, _OBSTACLE)
        for row, kinds in enumerate(rack.contents)
        for column, kind in enumerate(kinds)
        if kind
    )
    return f"""<body pos="{_numbers((pose.x, pose.y, pose.z))}" euler="{_numbers((0, 0, pose.yaw))}">
        <geom name="rack {number}" type="box" size="{_numbers(RACK.size, 0.5)}" pos="0 0 {RACK.height / 2}"
              {_OBSTACLE}/>{tubes}</body>"""


@cache
def _torso() -> str:
    return "".join(_box(f"the robot's body#{index}", box, _OBSTACLE) for index, box in enumerate(yumi.BODY))


@cache
def _working_arm(robot: Robot) -> str:
    finger = yumi.FINGERS[robot.fingers]
    links = "".join(
        f'<body name="link{number}" {_placed(origin)}><joint/>{_link(f"link {number}", number, _MOVING)}'
        for number, origin in enumerate(yumi.chain(robot.side), 1)
    )
    fingers = "".join(
        f'<body name="finger{side}" xyaxes="{side} 0 0 0 {side} 0"><joint type="slide" axis="1 0 0"/>'
        + "".join(_box(f"a finger#{side}#{index}", box, _MOVING) for index, box in enumerate(finger.boxes))
        + "</body>"
        for side in (1, -1)
    )
    return f"""{links}<body name="link{_HAND}" {_placed(yumi.FLANGE)}>
        {_box("the hand", yumi.HOUSING, _MOVING)}<site pos="0 0 {finger.tip}"/>{fingers}
        <body name="carried" pos="0 0 {finger.tip}">
          <joint axis="-1 0 0"/><joint type="slide"/><!-- carried -->
        </body>{"</body>" * _HAND}"""


@cache
def _idle_arm(robot: Robot) -> str:
    side = robot.idle_side
    links = "".join(
        f'<body {_placed(origin)}><body euler="0 0 {angle}">'
        + _link(f"the other arm#{number}", number, _OBSTACLE)
        for number, (origin, angle) in enumerate(zip(yumi.chain(side), yumi.HOME[side], strict=True), 1)
    )
    with_fingers = (*yumi.HOUSING[:2], (0, 1000 * max(finger.tip for finger in yumi.FINGERS.values())))
    hand = _box("the other hand", with_fingers, _OBSTACLE)
    return f"{links}<body {_placed(yumi.FLANGE)}>{hand}{'</body>' * 15}"


@cache
def _exclusions() -> str:
    """The shapes are generous, so these pairs overlap in sound poses."""
    numbers = {f"link{number}": number for number in range(1, _HAND + 1)}
    numbers |= dict.fromkeys(("finger1", "finger-1", "carried"), _HAND)
    pairs = [("torso", "link1"), ("torso", "link2"), ("link5", f"link{_HAND}")]
    pairs += [(one, other) for one, other in combinations(numbers, 2) if numbers[other] - numbers[one] < 3]
    return "".join(f'<exclude body1="{one}" body2="{other}"/>' for one, other in pairs)
