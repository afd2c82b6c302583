"""The panel, in Chromium. The run is on the virtual clock, so a busy computer makes no data stale."""

import re

import pytest

from labtree.drivers.puppet import ini
from labtree.planners.teleop.arm import NEUTRAL
from tests.watching.browser import expect
from tests.watching.commands import until


@pytest.fixture
def panel(open_page):
    settings = ["--set", "operator.script=false", "--set", "puppet.config=arm.ini"]
    page = open_page("run", "teleop", "--web", "--speed", 2, "--no-journal", *settings)
    panel = page.locator("[data-device=console]")
    expect(panel.locator("[data-problems]")).to_have_text("Turn joints 0, 2, 4 and 6 past the index.")
    return panel


def click(panel, name):
    panel.get_by_role("button", name=name, exact=True).click()


def cells(panel, row):
    return panel.locator(f"[data-row={row}] td")


def figure(panel, name):
    return panel.locator(f"[data-figure={name}]")


def get_ready(panel):
    click(panel, "Turn past the indexes")
    expect(cells(panel, "encoders")).to_have_text(["Working"] * 7)
    expect(panel.locator("[data-problems]")).to_have_text("")


def test_a_person_drives_the_simulated_puppet_through_a_cable_fault(panel):
    expect(cells(panel, "encoders")).to_have_text(["Uncalibrated", "Working"] * 3 + ["Uncalibrated"])
    expect(figure(panel, "heartbeat")).to_contain_text(re.compile(r"\d\.\d s ago"))
    click(panel, "Hold")
    expect(panel.get_by_text("can hold only when")).to_be_visible()
    get_ready(panel)
    left, right = (panel.locator(f"[data-arm={side}] polyline").first for side in ("left", "right"))
    at_first = left.get_attribute("points"), right.get_attribute("points")
    click(panel, "Button 3: right arm")
    expect(figure(panel, "right")).to_contain_text("Engaged")
    panel.get_by_label("Move joint 1").fill("-1")
    expect(cells(panel, "angles").nth(1)).to_have_text("-1.000")
    expect(right).not_to_have_attribute("points", at_first[1])
    expect(left).to_have_attribute("points", at_first[0])
    click(panel, "Pull the trigger")
    expect(cells(panel, "grippers")).to_have_text(["1.00", "1.00", "1.00", "0.02"])
    expect(figure(panel, "right")).to_contain_text("gripper 0% open")
    click(panel, "Unplug the cable")
    expect(panel.locator("[data-problems]")).to_contain_text("cable is unplugged")
    expect(figure(panel, "right")).to_contain_text("Holding")
    click(panel, "Plug the cable in")
    expect(panel.locator("[data-problems]")).to_have_text("")


def test_a_joint_is_tuned_and_given_a_setpoint(panel, tmp_path):
    get_ready(panel)
    click(panel, "Hold")
    expect(figure(panel, "mode")).to_contain_text("Hold")
    click(panel, "Joint 3")
    expect(panel.locator(".setting")).to_have_count(13)
    angle = panel.locator(".plot", has_text="Angle").locator(".legend")
    expect(angle).to_contain_text(f"angle {str(NEUTRAL[3])[:3]}")
    expect(panel.locator(".plot", has_text="Voltage").locator(".legend")).to_contain_text(re.compile(r"\d V"))

    def enter(label, text):
        field = panel.get_by_role("spinbutton", name=label)
        field.fill(text)
        field.press("Enter")
        return field

    enter("setpoint", "1.55")
    expect(angle).to_contain_text("angle 1.5")
    sign = enter("sign_motor", "3")
    expect(panel.get_by_text("sign_motor must be +1 or -1, not 3")).to_be_visible()
    gain = panel.get_by_role("spinbutton", name="pid_kp")
    gain.fill("")
    gain.press_sequentially("20,5\n")
    expect(panel.get_by_text("Write a decimal point, and no comma.")).to_be_visible()
    enter("pid_kp", "20.5")
    until(lambda: ini.read(tmp_path / "arm.ini")[0][3]["pid_kp"] == 20.5)
    click(panel, "Get")
    expect(sign).to_have_value("-1")
    expect(panel.get_by_role("spinbutton", name="pid_kp")).to_have_value("20.5")
    click(panel, "Limp")
    expect(figure(panel, "mode")).to_contain_text("Limp")
    expect(panel.get_by_role("spinbutton", name="setpoint")).to_have_value("")


def test_a_replay_shows_the_session_and_takes_no_command(open_page, labtree_cli):
    labtree_cli("run", "teleop", "--journal", "a.mcap", "--max-time", "6s")
    page = open_page("watch", "a.mcap", "--web")
    panel = page.locator("[data-device=console]")
    page.locator("#replay input[type=range]").press("End")
    expect(cells(panel, "encoders")).to_have_text(["Working"] * 7)
    expect(panel.get_by_role("button", name="Hold", exact=True)).to_be_disabled()
    click(panel, "Joint 0")
    expect(panel.get_by_role("spinbutton", name="pid_kp")).to_have_value("32")
