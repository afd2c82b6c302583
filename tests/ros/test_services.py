"""`ros_service` against real services in another process."""

import pytest

from labtree import events
from tests.ros.lab import wait_until
from tests.ros.support import code_of, result_of

SWITCH = "service: switch, type: std_srvs/SetBool, codes: {success: {true: ok, false: STUCK}}"
SLOW = "service: slow, type: std_srvs/Trigger"


def test_a_response_is_saved_or_mapped_to_a_code(bench, robot):
    result = bench.run(f"""
        vars: {{response: null}}
        tree:
          - ros_service: {{{SWITCH}, request: {{data: on}}}}
            save: response
          - ros_service: {{{SWITCH}, request: {{data: false}}}}
    """)
    assert result.vars["response"] == {"success": True, "message": "on"}
    assert (code_of(result), result.failure.data["message"]) == ("STUCK", "stuck")


def test_no_server(bench):
    assert code_of(bench.run(f"tree: {{ros_service: {{{SLOW}}}}}", connect=0.3)) == "NO_SERVER"


def test_no_reply(bench, robot):
    assert code_of(bench.run(f"tree: {{ros_service: {{{SLOW}, reply_within: 200ms}}}}")) == "NO_REPLY"
    robot.tell("reply")
    robot.expect("slow replied")


@pytest.mark.ros(1)
def test_an_error_in_the_server(bench, robot):
    failure = bench.run("tree: {ros_service: {service: broken, type: std_srvs/Trigger}}").failure
    assert failure.code == "SERVICE_FAILED"
    assert "the fuse blew" in failure.message


def test_a_server_that_dies_mid_call(bench, doomed_robot):
    run = bench.start(f"tree: {{ros_service: {{{SLOW}}}}}")
    doomed_robot.expect("slow called")
    doomed_robot.popen.terminate()
    assert code_of(result_of(run)) == "SERVER_LOST"


def test_a_halt_waits_for_the_response_unless_the_call_may_be_abandoned(bench, robot):
    waiting = bench.start(f"tree: {{ros_service: {{{SLOW}}}}}")
    halts = waiting.events.subscribe([events.Halting])
    robot.expect("slow called")
    waiting.cancel()
    wait_until(halts.drain, "the halt")

    abandoning = bench.start(f"tree: {{ros_service: {{{SLOW}, abandon: true}}}}")
    robot.expect("slow called")
    abandoning.cancel()
    assert result_of(abandoning).status == "cancelled"
    assert not waiting.outcome.done()

    robot.tell("reply\nreply")
    assert result_of(waiting).status == "cancelled"
    wait_until(lambda: robot.lines.count("slow replied") == 2, "both replies")
