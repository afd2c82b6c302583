"""Scans from a PointCloud2 topic."""

import asyncio
import struct
import time

import pytest

from labtree.drivers.scanner_ros import RosScanner
from labtree.ros import Ros
from tests.drivers.support import failure_of
from tests.ros.lab import DEADLINE


def cloud(mark, stamp="now", frame="/camera", axes="xyz"):
    """One measured point, at x = `mark`, and one that is not."""
    return {
        "header": {"stamp": stamp, "frame_id": frame},
        "height": 1,
        "width": 2,
        "point_step": 16,
        "row_step": 32,
        "fields": [
            {"name": axis, "offset": 4 * at, "datatype": 7, "count": 1} for at, axis in enumerate(axes)
        ],
        "data": struct.pack("<8f", mark, 0, 1, 0, *[float("nan")] * 4),
    }


def with_scanner(ros, script, on_trigger=None, **options):
    """`on_trigger(publish)` gives the reply of the service `scan`."""

    async def main():
        device = Ros(namespace=ros.namespace, connect=DEADLINE)
        await device.open()
        try:
            scanner = RosScanner(device, **{"timeout": DEADLINE, **options})
            await scanner.open()
            outlet = await device.publisher("points", "sensor_msgs/PointCloud2", subscribers=1)
            if on_trigger:
                await device.offer_service("scan", "std_srvs/Trigger", lambda _: on_trigger(outlet.publish))
            return await script(scanner, outlet.publish)
        finally:
            await device.close()

    return asyncio.run(main())


async def amid(scanning, publish, messages):
    """Publishes `messages()` again and again until the scan has ended."""
    task = asyncio.ensure_future(scanning)
    while not (await asyncio.wait([task], timeout=0.05))[0]:
        for message in messages():
            publish(message)
    return task.result()


def test_a_scan_is_stamped_after_it_was_asked_for_and_is_in_the_base_frame(ros):
    async def script(scanner, publish):
        before = time.time() - 1
        return await amid(
            scanner.scan(), publish, lambda: [cloud(1, before), cloud(2, before + 9999), cloud(3)]
        )

    points = with_scanner(ros, script, frame="camera", position=(0.5, 0, 1.5), orientation=(1, 0, 0, 0))
    assert points.tolist() == [[3.5, 0, 0.5]]


def test_a_scanner_on_another_clock_needs_fresh_second(ros):
    def script(call):
        return lambda scanner, publish: amid(call(scanner.scan()), publish, lambda: [cloud(1, 5.0)])

    assert with_scanner(ros, script(failure_of), timeout=0.5).code == "SCANNER_FAILED"
    assert with_scanner(ros, script(asyncio.ensure_future), fresh="second").tolist() == [[1, 0, 1]]


def test_a_trigger_is_pulled_for_each_scan_and_may_refuse(ros):
    pulls = []

    async def on_trigger(publish):
        pulls.append(1)
        return {"success": len(pulls) < 2, "message": "too hot"}

    async def script(scanner, publish):
        assert (await amid(scanner.scan(), publish, lambda: [cloud(4)] * len(pulls)))[0, 0] == 4
        assert "refused to scan: too hot" in (await failure_of(scanner.scan())).message

    with_scanner(ros, script, on_trigger, trigger="scan")


def test_an_unusable_cloud_is_explained(ros):
    async def script(scanner, publish):
        for words, wrong in {
            "in the frame 'map'": {"mark": 1, "frame": "map"},
            "have no z": {"mark": 1, "axes": "xyw"},
            "set the unit to mm": {"mark": 900},
        }.items():
            failure = await amid(failure_of(scanner.scan()), publish, lambda wrong=wrong: [cloud(**wrong)])
            assert (failure.code, words in failure.message) == ("SCANNER_FAILED", True)

    with_scanner(ros, script, frame="camera")


@pytest.mark.ros(2)
def test_the_doctor_reports_a_silent_topic(ros):
    (problem,) = with_scanner(ros, lambda scanner, _: scanner.examine(), timeout=0.1)
    assert "whether it needs a `trigger`" in problem
