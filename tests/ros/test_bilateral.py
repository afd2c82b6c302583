"""The da Vinci's poses and the contacts come in over ROS, and `/collision/distances` goes out."""

import asyncio
import json
from pathlib import Path

import pytest
import yaml

import labtree
from labtree import action
from labtree.behaviours.bilateral.theatre import Theatre
from labtree.drivers.bilateral.crtk import CrtkArm
from labtree.drivers.camera import Camera
from labtree.planners import frames
from labtree.planners.distance import Capsule, nearest, read_regions
from labtree.sim.bilateral.scene import TROCARS, Scene
from labtree.sim.bilateral.script import LEFT, RIGHT
from tests.ros.lab import DEADLINE, wait_until
from tests.ros.support import PEERS, result_of

CONFIG = Path(labtree.__file__).parent / "config"
TIPS = {"left": LEFT, "right": RIGHT, "psm1": (0.02, 0.0, 0.01), "psm2": (-0.044, 0.02, 0.03)}


class NoCamera(Camera):
    async def frame(self):
        raise NotImplementedError


def rig_in(folder, namespace):
    """The hardware template, but with simulated masters and assistant arms."""
    real, simulated = (
        yaml.safe_load((CONFIG / f"bilateral-{name}.yaml").read_text())["devices"]
        for name in ("hardware", "sim")
    )
    devices = {name: simulated[name] for name in ("scene", "regions", "world")} | real
    devices |= {name: simulated[name] for name in ("masters", "left", "right", "calibration")}
    devices |= {name: {"driver": "NoCamera"} for name in ("left_camera", "right_camera")}
    devices["ros"]["namespace"] = namespace
    devices["regions"]["file"] = str(CONFIG / "bilateral-vertices.txt")
    devices["calibration"]["start_from"] = str(CONFIG / "bilateral-calibration.json")
    devices["psm2"]["pose_type"] = "TransformStamped"
    devices["theatre"]["stale"] = DEADLINE
    (folder / "rig.yaml").write_text(json.dumps({"labtree": 1, "devices": devices}))
    return folder / "rig.yaml"


def test_distances_follow_the_crtk_poses_in_the_papers_order(ros, bench, tmp_path):
    scene, seen = Scene(), []
    arms = {
        name.upper(): {
            "tip": frames.apply(frames.inverse(scene.bases[name]), TIPS.get(name, (0, 0, 0.1))).tolist(),
            "mount": scene.mount(name),
            "type": "TransformStamped" if name == "psm2" else "PoseStamped",
        }
        for name in ("psm1", "psm2", "ecm")
    }

    @action
    async def look_at_the_endoscope(theatre: Theatre):
        seen.append(await theatre.endoscope.next_pose())

    (tmp_path / "tree.yaml").write_text(
        "labtree: 1\nextends: bilateral\ntree:\n  - load_or_calibrate\n  - parallel:\n"
        "      [report_status, {look_at_the_endoscope: {}, retry: {attempts: forever, only: NO_REPLY}}]\n"
    )
    dvrk = ros.start(PEERS / "dvrk.py", ros.version, ros.namespace, json.dumps(arms))
    rig, leaves = rig_in(tmp_path, ros.namespace), [NoCamera, look_at_the_endoscope]
    run = bench.launch(labtree.load(tmp_path / "tree.yaml", rig, leaves))

    distances = json.loads(dvrk.expect("distances [").partition(" ")[2])
    radii = {"left": 0.0025, "right": 0.0025, "psm1": 0.0042, "psm2": 0.0042}
    tools = [Capsule(TROCARS[name], TIPS[name], radius) for name, radius in radii.items()]
    expected = nearest(tools, read_regions(CONFIG / "bilateral-vertices.txt"))
    assert distances == pytest.approx(expected, abs=0.0006)
    assert json.loads(dvrk.expect("force [").partition(" ")[2]) == pytest.approx([0, 2])

    (endoscope,) = wait_until(lambda: seen)
    assert endoscope.mount == scene.mount("ecm")
    assert endoscope.effector[:3, 3] == pytest.approx(arms["ECM"]["tip"])
    assert frames.to_quaternion(endoscope.effector) == pytest.approx((0, 0, 0.6, 0.8))
    run.cancel()
    assert result_of(run).status == "cancelled"


def test_old_invalid_and_malformed_poses_are_dropped():
    def pose(stamp, x=0.1, w=1.0):
        parts = {"position": {"x": x, "y": 0, "z": 0}, "orientation": {"x": 0, "y": 0, "z": 0, "w": w}}
        return {"header": {"stamp": stamp}, "pose": parts}

    async def scenario():
        arm = CrtkArm(None, "PSM1", "PoseStamped", setup_joints=True)
        arm.take_pose(pose(100))
        arm.take_joints({"position": [float("nan")]})
        assert arm.reading is None
        arm.take_joints({"position": [0.5]})
        for message in [pose(100, 0.2), pose(99, 0.2), pose(0, 0.2), pose(101, float("nan")), pose(101, w=0)]:
            arm.take_pose(message)
        assert (arm.reading.position, arm.mount, arm.dropped) == ((0.1, 0, 0), (0.5,), 6)
        arm.take_pose(pose(10, 0.3))
        assert arm.reading.position == (0.3, 0, 0)

    asyncio.run(scenario())
