"""Fixtures for testing the page in Chromium. To use them in another folder, put in its conftest.py:

    from tests.watching.browser import chromium, open_page, start  # noqa: F401

and in a test file:

    from tests.watching.browser import expect

    def test_panel(open_page):
        page = open_page("run", "mosquito", "--web", "--speed", 20)     # the words after `labtree`
        expect(page.locator("[data-device=ledger]")).to_contain_text("Yield")

`page` is Playwright's, and `page.command` the running `Command`. A script error in the page fails the test.
"""

import os
import shutil

import pytest

from tests.watching.commands import PATIENCE, start

try:
    from playwright.sync_api import expect, sync_playwright
except ImportError:
    expect = sync_playwright = None

__all__ = ["chromium", "expect", "open_page", "start"]

_NAMES = ("chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="module")  # Playwright's event loop would be in the way of other files' runs
def chromium():
    path = next(filter(None, map(shutil.which, _NAMES)), None)
    if path is None or sync_playwright is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("this needs Chromium and playwright")
    expect.set_options(timeout=PATIENCE * 1000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
        yield browser
        browser.close()


@pytest.fixture
def open_page(chromium, start):
    """Named options are those of Playwright's `new_page`."""
    pages = []

    def open_page(*words, **options):
        command = start(*words)
        page = chromium.new_page(**({"viewport": {"width": 1440, "height": 900}} | options))
        page.command, page.errors = command, []
        pages.append(page)
        page.set_default_timeout(PATIENCE * 1000)
        page.on("pageerror", lambda error: page.errors.append(str(error)))
        page.on("console", lambda message: message.type == "error" and page.errors.append(message.text))
        page.goto(command.url)
        page.wait_for_selector(".row")
        return page

    yield open_page
    for page in pages:
        page.close()
    assert [error for page in pages for error in page.errors] == []
