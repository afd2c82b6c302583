import pytest

from tests.ros.lab import SHORT_LEASE, Lab
from tests.ros.support import Bench, start_robot


@pytest.fixture(scope="session")
def lasting_robot(ros_version):
    with Lab(ros_version) as lab:
        yield lab.namespace, start_robot(lab)


@pytest.fixture
def robot(ros, lasting_robot):
    """Shared, because one takes a second or two to start. Leave it at rest, with no gate open."""
    ros.namespace, robot = lasting_robot
    robot.tell("report")
    robot.expect("reporting")
    robot.forget()
    yield robot
    print("--- robot", *robot.lines, sep="\n")


@pytest.fixture
def doomed_robot(ros):
    return start_robot(ros, **SHORT_LEASE)


@pytest.fixture
def bench(ros, tmp_path):
    bench = Bench(ros, tmp_path)
    yield bench
    bench.close()
