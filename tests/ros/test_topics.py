"""`ros_publish`, `ros_receive` and the device's Python API, against another process."""

import asyncio
import time

import pytest

from labtree import Failure, action
from labtree.ros import Ros
from tests.ros.support import code_of

SAMPLE = "lab_msgs/Sample"


def test_every_kind_of_field_survives_the_wire(bench, robot):
    before = time.time()
    result = bench.run(f"""
        vars: {{echo: null}}
        tree:
          - ros_publish:
              topic: command
              type: {SAMPLE}
              message:
                header: {{stamp: now, frame_id: table}}
                mode: FAST
                armed: yes
                gain: 0.5
                label: Grüße
                position: [1, 2.5, -3]
                counts: [-1, 2]
                data: [0, 255]
                settle: 1500ms
                verdicts: [{{result_code: FAILED_DETECT}}, {{}}]
          - ros_receive: {{topic: echo, type: {SAMPLE}, qos: latched, match: {{label: Grüße}}}}
            save: echo
    """)
    echo = result.vars["echo"]
    header = echo.pop("header")
    assert before <= header["stamp"] <= time.time()
    assert header["frame_id"] == "table"
    assert echo == {
        "mode": 2,
        "armed": True,
        "gain": 0.5,
        "label": "Grüße",
        "position": [1.0, 2.5, -3.0],
        "counts": [-1, 2],
        "data": b"\x00\xff",
        "settle": 1.5,
        "verdicts": [{"result_code": 1}, {"result_code": 0}],
    }


def test_a_message_published_as_the_last_step_arrives(bench, robot):
    result = bench.run(f"tree: {{ros_publish: {{topic: command, type: {SAMPLE}, message: {{label: last}}}}}}")
    assert result.status == "success"
    robot.expect("heard last")


def test_publishing_to_nobody_fails_unless_that_is_allowed(bench):
    result = bench.run(
        f"""
        tree:
          - ros_publish: {{topic: void, type: {SAMPLE}, subscribers: 0}}
          - ros_publish: {{topic: void, type: {SAMPLE}}}
            name: second
        """,
        connect=0.2,
    )
    assert (code_of(result), result.failure.path) == ("NO_SUBSCRIBER", "second")


def test_receiving_picks_by_match_and_can_be_halted(bench, robot):
    result = bench.run(f"""
        vars: {{counts: []}}
        tree:
          - repeat:
              times: 4
              do:
                - ros_receive:
                    topic: sensor
                    type: {SAMPLE}
                    qos: best_effort
                    match: {{armed: true, gain: 0.1}}
                  save: sample
                - set: {{counts: $(counts + sample.counts)}}
          - ros_receive: {{topic: sensor, type: {SAMPLE}, qos: best_effort, match: {{label: tock}}}}
            timeout: 200ms
    """)
    assert code_of(result) == "TIMEOUT"
    assert [count % 3 for count in result.vars["counts"]] == [0] * 4
    assert len(set(result.vars["counts"])) == 4


def test_a_driver_can_subscribe_and_offer_a_service(bench, robot):
    @action
    async def drive(ros: Ros):
        async def flip(request):
            await asyncio.sleep(0)
            return {"success": not request["data"]}

        await ros.offer_service("flip", "std_srvs/SetBool", flip)
        await ros.offer_service("greet", "std_srvs/Trigger", lambda request: {"message": "hello"})
        assert (await ros.call("flip", "std_srvs/SetBool", {"data": False}))["success"] is True
        assert (await ros.call("greet", "std_srvs/Trigger"))["message"] == "hello"

        first, second = asyncio.Queue(), asyncio.Queue()
        subscription = await ros.subscribe("sensor", SAMPLE, first.put_nowait, qos="best_effort")
        assert (await first.get())["label"] == "tick"
        subscription.close()
        left = first.qsize()
        await ros.subscribe("sensor", SAMPLE, second.put_nowait, qos="best_effort")
        for _ in range(3):
            await second.get()
        assert first.qsize() == left

    result = bench.run("tree: drive", leaves=[drive])
    assert result.status == "success", result.failure.traceback


def test_after_an_emergency_stop_a_driver_can_publish_but_sends_no_goal(bench, robot):
    @action
    async def drive(ros: Ros):
        publisher = await ros.publisher("command", SAMPLE, subscribers=1)
        ros.emergency_stop()
        publisher.publish({"label": "power off"})
        with pytest.raises(Failure, match="COMMAND_REFUSED"):
            await ros.send_goal("move", "lab_msgs/Move", {"script": "succeed"})

    assert bench.run("tree: drive", leaves=[drive]).status == "success"
    robot.expect("heard power off")
    assert "goal succeed" not in robot.lines
