import functools

import pytest

from tests.teleop.support import act_out
from tests.watching.browser import chromium, open_page, start  # noqa: F401


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def act(tmp_path):
    return functools.partial(act_out, tmp_path)
