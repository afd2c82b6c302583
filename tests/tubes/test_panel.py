"""The panel, in Chromium."""

import re
import textwrap

import numpy as np
import pytest

from labtree.planners.tubes.arm.scene import Scene
from labtree.planners.tubes.arm.yumi import Robot
from labtree.planners.tubes.geometry import TUBES
from tests.watching.browser import chromium, expect, open_page, start  # noqa: F401

JOINTS = [0.3, -0.8, 0.9, 0.5, -2.0, 0.6, 1.1]
SHOWCASE = f"""
    import asyncio
    from pathlib import Path

    import labtree.behaviours.tubes
    from labtree import Context, Device, action

    class Showcase(Device):
        simulated = True
        panel = Path(labtree.behaviours.tubes.__file__).with_name("panel.js")

        def __init__(self, context: Context):
            self.context = context

    @action
    async def show(board: Showcase, side: str):
        board.context.emit("joints", {JOINTS})
        board.context.emit("gap", 0.014)
        board.context.emit("board", dict(
            racks=[[[1, 0, 2], [0, 3, 0]], [[0, 0, 0], [0, 0, 2]]], goals=[None, [[2, 2, 0], [0, 2, 2]]],
            poses=[[0.3, -0.1, 0.5], [0.4, 0.2, 0]], plan=[[[0, 0, 2], [1, 1, 1]]], moves=4, side=side,
            ruled_out=[[[0, 0, 2], [1, 0, 0]], [None, [1, 0, 1]]],
        ))
        await asyncio.sleep(3600)
"""


@pytest.mark.parametrize("side", ["right", "left"])
def test_two_racks_their_goal_the_moves_and_the_arm_are_drawn(open_page, tmp_path, side):  # noqa: F811
    (tmp_path / "showcase.py").write_text(textwrap.dedent(SHOWCASE))
    (tmp_path / "rig.yaml").write_text("labtree: 1\ndevices: {board: {driver: Showcase}}\n")
    (tmp_path / "tree.yaml").write_text(
        f"labtree: 1\nleaves: [showcase.py]\nrig: rig.yaml\ntree: {{show: {side}}}\n"
    )
    panel = open_page("run", tmp_path / "tree.yaml", "--web", "--no-journal").locator("[data-device=board]")
    expect(panel.locator("[data-hole]")).to_have_count(12)
    expect(panel.locator("[data-hole='0,1,1']")).to_have_attribute("data-tube", "3")
    expect(panel.locator("[data-hole='1,0,1']")).to_have_attribute("data-goal", "2")
    expect(panel.get_by_role("list", name="Plan")).to_have_text("A(0, 2) → B(1, 1)")
    expect(panel.get_by_role("list", name="Ruled out")).to_contain_text("any → B(0, 1)")
    expect(panel.get_by_label("Racks").locator("[data-move=ruled-out]")).to_have_count(2)
    expect(panel).to_contain_text(f"The {side} arm; gap 14.0 mm")

    def fingertips(view):
        points = panel.get_by_label(view).locator("[data-fingers]").get_attribute("points")
        return np.array(re.split("[ ,]", points), float).reshape(4, 2)[[0, 3]].mean(0) / 1000

    x, y, z = Scene(Robot(side), TUBES, ()).skeleton(np.array(JOINTS))[-1]
    assert fingertips("Arm from above") == pytest.approx([y, x], abs=1e-4)
    assert fingertips("Arm from the side") == pytest.approx([x, -z], abs=1e-4)


def test_the_panel_follows_a_run_to_the_arranged_rack(open_page):  # noqa: F811
    options = ["--set", "world.tubes=4", "--set", "world.faults=0", "--speed", 10]
    panel = open_page("run", "tubes", "--web", "--no-journal", *options).locator("[data-device=board]")
    for kind in "123":
        expect(panel.locator(f"[data-goal='{kind}']")).to_have_count(15)
    at_home = panel.locator(", ".join(f"[data-goal='{kind}'][data-tube='{kind}']" for kind in "123"))
    expect(at_home).to_have_count(4)
    expect(panel.get_by_role("list", name="Plan")).to_have_text("none")
    expect(panel).to_contain_text(re.compile(r"Moves made\s*[1-9].*The right arm"))
