import pytest

from tests.ros.support import Bench, start_robot


@pytest.fixture
def robot(ros):
    return start_robot(ros)


@pytest.fixture
def bench(ros, tmp_path):
    bench = Bench(ros, tmp_path)
    yield bench
    bench.close()
