import threading

import pytest

from tests.engine.bench import Bench


@pytest.fixture
def bench(tmp_path):
    """Fails the test if its run leaves a thread behind for good."""
    before = set(threading.enumerate())
    yield Bench(tmp_path)
    for thread in set(threading.enumerate()) - before:
        thread.join(20)
        assert not thread.is_alive(), thread.name
