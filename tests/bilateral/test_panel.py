"""The panel, in Chromium."""

import re

from tests.watching.browser import chromium, expect, open_page, start  # noqa: F401

AT_THE_WALL = (
    "world.script=[{time: 1, left: [-0.02, -0.015, -0.004], right: [0.05, -0.015, 0.01]}, {time: 3600}]"
)


def test_the_panel_shows_the_session_and_ends_it(open_page):  # noqa: F811
    page = open_page("run", "bilateral", "--web", "--speed", 1, "--no-journal", "--set", AT_THE_WALL)
    panel = page.locator("[data-device=teleop]")
    expect(panel).to_contain_text("Engaged")
    expect(panel).to_contain_text(re.compile(r"delay [\d.]+ ms"))
    expect(panel.locator("[data-zone=red]")).to_contain_text(re.compile(r"Right.*3\.\d mm|3\.\d mm.*Right"))
    expect(panel.locator("[data-zone]")).to_have_count(4)
    expect(panel.locator(".plot", has_text="Tanks")).to_contain_text(
        re.compile(r"master \d.* mJ.*slave \d.* mJ")
    )
    expect(panel.locator(".plot", has_text="Forces")).to_contain_text(re.compile(r"left tip 2\.\d+ N"))
    for eye in ("Left", "Right"):
        expect(panel.get_by_alt_text(f"{eye} endoscope image")).to_have_js_property("naturalWidth", 640)
    panel.get_by_role("button", name="End the session").click()
    expect(panel.get_by_role("button", name="End the session")).to_be_disabled()
    expect(page.locator("header").first).to_contain_text("succeeded")
