import re
import signal
from pathlib import Path

import pytest

from labtree.behaviours.mosquito.ledger import STATUSES
from labtree.views.journal.reader import Journal
from tests.watching.browser import expect
from tests.watching.support import done, release, write_tree

MARKUP = "<img src=x onerror=alert(1)></script><b>&amp;"


def row(page, label):
    return page.locator(".row", has=page.locator(f".label:text-is('{label}')"))


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def is_in_reach(page, selector):
    return page.evaluate(
        """(selector) => {
            const element = document.querySelector(selector), box = element.getBoundingClientRect();
            return element.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2));
        }""",
        selector,
    )


def test_pause_step_breakpoint_injection_resume_and_cancel(open_page):
    page = open_page("run", write_tree(), "--web")
    expect(page.locator("#phase")).to_have_text("running")
    press(page, "Pause")
    expect(page.locator("#phase")).to_have_text("pausing")
    release("go")
    expect(page.locator("#phase")).to_have_text("paused")
    expect(row(page, "first")).to_have_attribute("data-status", "held")
    assert done() == []

    press(page, "Step")
    expect(row(page, "second")).to_have_attribute("data-status", "held")
    assert done() == ["a"]

    row(page, "third").locator(".breakpoint").click()
    expect(row(page, "third")).to_have_class(re.compile("has-breakpoint"))
    row(page, "second").click()
    page.get_by_label("Failure code").select_option("JAMMED")
    press(page, "Fail next call")
    expect(row(page, "second")).to_contain_text("next: JAMMED")
    press(page, "Resume")
    expect(row(page, "third")).to_have_attribute("data-status", "held")
    assert done() == ["a", "b"]
    expect(row(page, "second").locator(".counts > *")).to_have_text(["1", "2×"])
    expect(page.locator(".record")).to_contain_text("JAMMED: injected")
    expect(page.locator(".source [aria-current]")).to_have_text("  - {name: second, work: b, retry: 2}")
    expect(page.locator("#log")).to_contain_text("paused at the breakpoint on third")

    press(page, "Resume")
    expect(row(page, "last")).to_have_attribute("data-status", "running")
    page.locator("#cancel").dblclick()
    expect(page.locator("#cancel")).to_have_text("Really cancel?")
    assert "parked" not in done()
    while page.locator("#phase").inner_text() == "running":  # the question lapses on a slow machine
        page.locator("#cancel").dispatch_event("click")
    expect(page.locator("#ending")).to_contain_text("demo: cancelled")
    assert page.command.exit_code() == 130
    assert done() == ["a", "b", "c", "parked"]
    expect(page.locator("#stop")).to_be_disabled()
    expect(page.locator("#trouble")).to_be_hidden()


def test_the_emergency_stop_is_in_reach_on_a_phone_and_skips_the_clean_up(open_page):
    release("go")
    page = open_page("run", write_tree(driver="RealHeater"), "--web", viewport={"width": 380, "height": 600})
    expect(page.locator("#rig")).to_contain_text("real hardware")
    row(page, "first").click()
    expect(page.locator(".record")).to_contain_text("succeeded")
    expect(page.get_by_role("button", name="Fail next call")).to_have_count(0)
    expect(row(page, "last")).to_have_attribute("data-status", "running")
    page.locator("#values").scroll_into_view_if_needed()
    assert page.evaluate("scrollY > 0 && document.documentElement.scrollWidth <= innerWidth")
    assert is_in_reach(page, "#stop")
    press(page, "Emergency stop")
    expect(page.locator("#ending")).to_contain_text("EMERGENCY_STOP")
    assert page.command.exit_code() == 1
    assert done() == ["a", "b", "c", "heater off"]


def test_an_attached_page_is_worked_by_keyboard_alone(open_page, start):
    run = start("run", write_tree())
    page = open_page("watch", "--web")
    page.locator("#tree").focus()
    for key in ("Home", "ArrowDown", "ArrowDown", "ArrowDown", "b"):
        page.keyboard.press(key)
    expect(row(page, "second")).to_have_attribute("aria-selected", "true")
    expect(row(page, "second")).to_have_attribute("aria-label", "second, idle, breakpoint")
    release("go")
    expect(page).to_have_title("paused · demo")
    page.keyboard.press("Alt+n")
    expect(row(page, "third")).to_have_attribute("data-status", "held")
    page.keyboard.press("Alt+p")
    expect(row(page, "last")).to_have_attribute("data-status", "running")
    for key in ("End", "ArrowRight"):
        page.keyboard.press(key)
    expect(row(page, "work")).to_contain_text("always")
    page.locator("#find").focus()
    page.keyboard.press("Alt+x")
    assert run.exit_code() == 1
    assert done() == ["a", "b", "c", "heater off"]
    assert page.command.exit_code() == 0
    expect(page.locator("#phase")).to_have_text("emergency stop")


def test_questions_are_answered_survive_a_reload_and_all_text_stays_text(open_page):
    tree = f"""
    - {{name: "{MARKUP.replace("/", "")}", log: "{MARKUP}"}}
    - emit: {{channel: "{MARKUP}", value: "{MARKUP}"}}
    - {{ask: {{question: "{MARKUP}", choices: [left, "{MARKUP}"]}}, save: count}}
    - {{ask: {{question: "Which sample?"}}, save: sample}}
    - slip: $sample
    """
    page = open_page("run", write_tree(tree, name=MARKUP), "--web")
    expect(page.locator(".question b")).to_have_text(MARKUP)
    page.reload()
    press(page, MARKUP)
    page.get_by_role("tab", name="Telemetry").click()
    expect(page.locator("#panels")).to_contain_text(f"emit · {MARKUP}{MARKUP}")
    page.get_by_label("Which sample?").fill(MARKUP)
    page.keyboard.press("Enter")
    page.locator(".row").nth(1).click()
    for part in ("#name", "#log", "#values", "#ending", ".source"):
        expect(page.locator(part)).to_contain_text(MARKUP)
    expect(page.locator("#tree")).to_contain_text("<img src=x")
    expect(page.locator("img[src=x]")).to_have_count(0)
    assert page.command.exit_code() == 1


def test_a_panel_draws_and_commands_its_device(open_page):
    page = open_page("run", write_tree("[{set: {count: 7}}, {gate: end}]"), "--web")
    state, target = page.locator("#state"), page.get_by_role("spinbutton", name="Target")
    expect(page.get_by_role("tab", name="Heater")).to_be_visible()
    expect(page.locator("#count")).to_have_text("7")
    expect(page.locator("#camera")).to_have_js_property("naturalWidth", 1)
    expect(page.locator("#map")).to_have_js_property("naturalWidth", 3)
    for value, refusal in (("101", "100"), ("66", "66 degrees would crack the glass")):
        target.fill(value)
        target.press("Enter")
        expect(page.locator(".setting .problem")).to_contain_text(refusal)
    expect(state).to_contain_text('"target":20')
    target.fill("42.5")
    press(page, "Set Target")
    page.get_by_role("slider", name="Fan").fill("7")
    press(page, "Ring")
    expect(state).to_have_text('{"target":42.5,"fan":7,"rings":1}')
    expect(page.locator("#reply")).to_have_text("rings")
    expect(page.locator("[data-device] .legend")).to_have_text("target 42.5")

    page.get_by_role("tab", name="Telemetry").click()
    expect(page.locator(".plot", has_text="heater · state").locator(".legend")).to_contain_text("fan 7")
    lines = page.locator(".plot", has_text="heater · state").locator("[role=img] .series")
    expect(lines.nth(0)).to_have_attribute("d", re.compile("L"))  # 42.5 is a measure
    expect(lines.nth(1)).to_have_attribute("d", re.compile("^[^L]+V[^L]+$"))  # 7 is a count
    expect(page.locator("#recorded")).to_be_hidden()
    expect(page.get_by_alt_text("heater · camera")).to_have_js_property("naturalWidth", 1)

    Path("heater.js").write_text('export default (root) => { root.innerHTML = "<b>bold</b>"; };', "utf-16")
    page.reload()
    expect(page.locator(".panel > .problem")).to_contain_text("The panel heater.js has a bug: TypeError")
    page.errors.clear()
    release("end")
    expect(page.locator("#phase")).to_have_text("succeeded")


def test_500_nodes_follow_the_running_branch_and_a_killed_run_shows_as_lost(open_page):
    steps = ", ".join(["succeed"] * 24)
    stages = [f"- {{name: stage{n}, sequence: [{steps}]}}" for n in range(20)]
    left = f"{{name: left, sequence: [{steps}, {steps}, {{gate: go}}]}}"
    stages[15] = f"- {{name: both, parallel: [{left}, {{wait: 1h}}]}}"
    page = open_page("run", write_tree("\n".join(stages)), "--web", color_scheme="dark")
    expect(row(page, "gate")).to_be_in_viewport()
    assert page.locator(".row").count() < 80
    expect(page.locator(".lane .name")).to_have_text(["main", "left", "wait"])
    expect(page.locator(".span[data-status=running]")).to_have_count(2)
    shapes = {
        row(page, label).locator(".status path").get_attribute("d") for label in ("stage0", "both", "stage19")
    }
    assert len(shapes) == 3

    press(page, "Expand all")
    expect(page.locator(".row")).to_have_count(1 + 19 * 25 + 52)
    press(page, "Collapse")
    expect(page.locator(".row")).to_have_count(21)
    page.get_by_label("Find a node").fill("GATE")
    expect(page.locator(".row .label")).to_have_text(["sequence", "both", "left", "gate"])

    expect(page.locator("body")).to_have_css("background-color", "rgb(15, 18, 23)")
    page.locator("#theme").click()
    expect(page.locator("body")).to_have_css("background-color", "rgb(238, 240, 243)")

    page.command.process.send_signal(signal.SIGSTOP)
    expect(page.locator("#trouble")).to_contain_text("The run has not answered for")
    page.command.process.send_signal(signal.SIGCONT)
    expect(page.locator("#trouble")).to_be_hidden()
    page.command.process.kill()
    expect(page.locator("#trouble")).to_contain_text("Contact with the run is lost")
    expect(page.locator("#phase")).to_have_text("no contact")
    expect(page.locator("#pause")).to_be_disabled()


def test_a_replay_slides_through_time_and_loads_no_code_that_the_journal_names(open_page, labtree_cli):
    tree = """
    - {name: soak, wait: 10s}
    - {slip: wet, recover: {SLIPPED: {set: {count: 1}}}}
    - {name: dry, wait: 10s}
    """
    assert labtree_cli("run", write_tree(tree, clock="virtual"), "--journal", "run.mcap").returncode == 0
    with open("lab.py", "a") as file:
        file.write("note('imported')\n")
    page = open_page("watch", "run.mcap", "--web")
    expect(page.locator("#ending")).to_contain_text("demo: success after 20 s")
    expect(page.get_by_role("tab")).to_have_text(["Telemetry"])
    expect(page.locator("#stop")).to_be_hidden()
    expect(page.locator("#recorded")).to_be_visible()
    expect(page).to_have_title("replay · demo")
    assert done() == []

    page.get_by_role("slider", name="Time").fill("5")
    expect(row(page, "soak")).to_have_attribute("data-status", "running")
    expect(page.locator("#clock")).to_have_text("0:00:05")
    expect(page.locator("[data-group='']")).to_have_text("count0")
    expect(page.locator("#log .line")).to_have_count(0)
    press(page, "Next failure")
    expect(page.locator("#log")).to_contain_text("SLIPPED: wet")
    expect(page.locator("[data-group='']")).to_have_text("count1")
    page.get_by_label("Speed").select_option("64")
    press(page, "Play")
    expect(page.locator("#phase")).to_have_text("succeeded")

    trusting = open_page("watch", "run.mcap", "--web", "--leaves", "lab.py")
    expect(trusting.locator("#state")).to_contain_text('"target":20')
    expect(trusting.get_by_role("button", name="Ring")).to_be_disabled()
    assert done() == ["imported"]


def test_the_mosquito_panel_shows_what_the_ledger_holds(open_page, labtree_cli):
    assert (
        labtree_cli("run", "mosquito-paper", "--set", "mosquitoes=5", "--journal", "run.mcap").returncode == 0
    )
    tables = [event for event in Journal("run.mcap").events() if getattr(event, "channel", "") == "table"]
    page = open_page("watch", "run.mcap", "--web")
    last = tables[-1].value
    expect(page.locator("[data-yield]")).to_contain_text(f"{20 * last['ok']}%{last['ok']} of 5 finished")

    time = int(tables[len(tables) // 3].time)
    table = [event.value for event in tables if event.time <= time][-1]
    assert len(set(table["statuses"])) >= 3
    page.get_by_role("slider", name="Time").fill(str(time))
    names = [
        re.compile(f"Slot {slot}: {STATUSES[n].replace('_', ' ')[:12]}", re.I)
        for slot, n in enumerate(table["statuses"])
    ]
    assert len(names) == 72
    expect(page.locator("[data-slot] title")).to_have_text(names)
    expect(page.locator("tr", has_text="Extractor")).to_contain_text(f"slot {table['stations']['extractor']}")


def test_the_mosquito_panel_shows_the_camera_with_its_detections(open_page):
    pytest.importorskip("onnxruntime")
    page = open_page("run", "mosquito", "--rig", "mosquito-rendered", "--web", "--speed", 30)
    camera = page.get_by_role("img", name="Dissector camera")
    expect(camera.locator("image")).to_have_attribute("href", re.compile("^data:image/jpeg;base64,/9j/"))
    expect(camera.locator("[data-keypoint=neck]")).to_be_visible()
