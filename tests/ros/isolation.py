"""Keeps the tests' ROS traffic on loopback, and away from any robot that the developer's shell knows."""

import os
import random
import socket
import subprocess
from functools import cache
from pathlib import Path

# Fast DDS also talks through /dev/shm, and a killed node leaves its files there.
_INSIDE = 'ip link set lo up && mount -t tmpfs tmpfs /dev/shm && exec "$@"'
_INHERITED_ROS = (
    "ROS_",
    "RMW_",
    "AMENT_",
    "FASTRTPS_",
    "FASTDDS_",
    "_ROS_WHEELS",
    "PYTHONPATH",
    "LD_LIBRARY_PATH",
)


@cache
def prefix():
    """What puts a command in a network namespace with only loopback. Empty where the machine allows none."""
    as_root = [] if os.geteuid() == 0 else ["--map-root-user"]
    command = ["unshare", *as_root, "--net", "--mount", "sh", "-c", _INSIDE, "sh"]
    try:
        subprocess.run([*command, "true"], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        return []
    return command


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def environment(version, scratch):
    """These settings alone keep to loopback, should there be no namespace."""
    return {
        **{name: value for name, value in os.environ.items() if not name.startswith(_INHERITED_ROS)},
        "PYTHONPATH": str(Path(__file__).resolve().parents[2]),
        "ROS_VERSION": str(version),
        "ROS_HOME": scratch,
        "ROS_HOSTNAME": "localhost",
        "ROS_MASTER_URI": f"http://localhost:{free_port()}",
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "FASTRTPS_DEFAULT_PROFILES_FILE": str(Path(__file__).with_name("patient_services.xml")),
        "ROS_DOMAIN_ID": str(random.SystemRandom().randint(60, 100)),
    }
