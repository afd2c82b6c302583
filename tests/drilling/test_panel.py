from tests.watching.browser import expect


def test_the_panel_shows_the_pictures_the_ring_the_path_and_the_forces(open_page):
    page = open_page("run", "drilling", "--rig", "drilling-rendered", "--web", "--speed", 2)
    page.get_by_role("button", name="start", exact=True).click()
    panel = page.locator("[data-device=window]")
    for channel in ("image", "heat_map"):
        expect(panel.locator(f"[data-picture={channel}] img")).to_be_visible()
    expect(panel.locator("svg[aria-label=Completion] path")).to_have_count(320)
    for words in ("of 320", "Path, below the start point", "Fz"):
        expect(panel).to_contain_text(words)
