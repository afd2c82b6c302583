from tests.watching.browser import chromium, open_page, start  # noqa: F401
