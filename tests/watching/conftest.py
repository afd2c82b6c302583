import pytest

from tests.watching.browser import chromium, open_page, start  # noqa: F401
from tests.watching.support import hosted  # noqa: F401


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
