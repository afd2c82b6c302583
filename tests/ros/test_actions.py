"""`ros_action` against a real action server in another process."""

import pytest

from labtree import events
from tests.ros.lab import wait_until
from tests.ros.support import code_of, result_of, start_robot

MOVE = "action: move, type: lab_msgs/Move"
CODES = "codes: {verdict.result_code: {SUCCESS: ok, FAILED_DETECT: NOT_FOUND}}"
KEEP_MOVING = f"""
    vars: {{progress: {{steps: 0}}}}
    tree: {{ros_action: {{{MOVE}, goal: {{script: SCRIPT}}, feedback: progress}}}}
"""


def moving(bench, robot, script="run", **options):
    """A run whose goal the server is carrying out, and that knows it."""
    run = bench.start(KEEP_MOVING.replace("SCRIPT", script), **options)
    variables = run.events.subscribe([events.VariableSet])
    robot.expect("moving")
    wait_until(lambda: any(event.value["steps"] > 2 for event in variables.drain()), "feedback")
    return run


def test_every_ending_has_its_own_code(bench, robot):
    goals = [
        ("succeed", 0),
        ("abort", 0),
        ("reject", 0),
        ("succeed", 1),
        ("abort", 1),
        ("succeed", 2),
        ("abort", 2),
    ]
    result = bench.run(f"""
        vars: {{codes: [], result: null}}
        tree:
          for_each:
            in: {[list(goal) for goal in goals]}
            as: goal
            do:
              sequence:
                - ros_action: {{{MOVE}, goal: {{script: "$(goal[0])", result_code: "$(goal[1])"}}, {CODES}}}
                  save: result
                - set: {{codes: "$(codes + ['ok'])"}}
              recover:
                any: {{set: {{codes: "$(codes + [failure.code])"}}}}
    """)
    expected = ["ok", "GOAL_ABORTED", "GOAL_REJECTED", "NOT_FOUND", "NOT_FOUND", "BAD_RESULT", "GOAL_ABORTED"]
    assert result.vars["codes"] == expected
    assert result.vars["result"] == {"verdict": {"result_code": 0}, "code": "", "message": "", "steps": 0}


def test_a_failure_names_the_server_and_carries_the_result(bench, robot):
    failure = bench.run(f"tree: {{ros_action: {{{MOVE}, goal: {{script: abort, result_code: 2}}}}}}").failure
    assert failure.message.startswith(f"{bench.lab.namespace}/move aborted the goal")
    assert failure.data["verdict"] == {"result_code": 2}


def test_no_server(bench):
    assert code_of(bench.run(f"tree: {{ros_action: {{{MOVE}}}}}", connect=0.3)) == "NO_SERVER"


def test_a_server_that_starts_late_is_waited_for(bench, ros):
    run = bench.start(f"tree: {{ros_action: {{{MOVE}, goal: {{script: succeed}}}}}}")
    start_robot(ros)
    assert result_of(run).status == "success"


@pytest.mark.ros(2)
def test_a_goal_whose_replies_are_dropped_still_gives_its_result(bench, ros):
    robot = start_robot(ros, DROP_REPLIES="1")
    failure = bench.run(f"tree: {{ros_action: {{{MOVE}, goal: {{script: abort, result_code: 2}}}}}}").failure
    assert (failure.code, failure.data["verdict"]) == ("GOAL_ABORTED", {"result_code": 2})
    robot.expect("dropped send_result_response")
    assert robot.lines.count("goal abort") == 1


@pytest.mark.ros(2)
def test_a_goal_whose_replies_are_dropped_can_still_be_halted(bench, ros):
    robot = start_robot(ros, DROP_REPLIES="1")
    run = bench.start(f"tree: {{ros_action: {{{MOVE}, goal: {{script: run}}}}}}")
    robot.expect("dropped send_goal_response")
    robot.expect("moving")
    run.cancel()
    robot.expect("ended cancel")
    assert not result_of(run).emergency_stopped


def test_a_halt_while_waiting_for_the_server_ends_at_once(bench):
    result = bench.run(f"tree: {{ros_action: {{{MOVE}}}, timeout: 0.2}}")
    assert (code_of(result), result.emergency_stopped) == ("TIMEOUT", False)


def test_a_goal_that_another_node_cancels(bench, robot, ros):
    run = moving(bench, robot)
    ros.start("-m", "tests.ros.peers.cancel_all", f"{ros.namespace}/move")
    assert code_of(result_of(run)) == "GOAL_CANCELLED"
    robot.expect("ended cancel")


def test_what_follows_a_halt_waits_for_the_final_status(bench, robot):
    run = bench.start(f"""
        vars: {{progress: {{steps: 0}}}}
        tree:
          fallback:
            - ros_action: {{{MOVE}, goal: {{script: brake_slowly}}, feedback: progress}}
              guard: $(progress.steps < 3)
            - ros_action: {{{MOVE}, goal: {{script: succeed}}}}
    """)
    robot.expect("braking")
    # A whole other run gives the first one ample time to go on, if it were going to.
    assert bench.run("tree: {ros_service: {service: switch, type: std_srvs/SetBool}}").status == "success"
    assert "goal succeed" not in robot.lines
    robot.tell("stop")
    robot.expect("ended cancel")
    robot.expect("goal succeed")
    assert result_of(run).status == "success"
    robot.expect("ended succeed")


def test_two_runs_hold_the_same_device_and_a_stop_cancels_only_its_own_goal(bench, robot):
    first = moving(bench, robot)
    second = bench.start("tree: [{ros_service: {service: switch, type: std_srvs/SetBool}}, {wait: 1h}]")
    robot.expect("switch False")
    second.emergency_stop()
    assert code_of(result_of(second)) == "EMERGENCY_STOP"
    progress = first.events.subscribe([events.VariableSet])
    wait_until(progress.drain, "more feedback")
    assert "braking" not in robot.lines
    first.cancel()
    assert result_of(first).status == "cancelled"
    robot.expect("ended cancel")


def test_a_halt_before_acceptance_still_cancels_and_waits(bench, robot):
    run = bench.start(KEEP_MOVING.replace("SCRIPT", "hesitate"))
    halts = run.events.subscribe([events.Halting])
    robot.expect("goal hesitate")
    run.cancel()
    wait_until(halts.drain, "the halt")
    assert not run.outcome.done()
    robot.tell("accept")
    result = result_of(run)
    assert (result.status, result.emergency_stopped) == ("cancelled", False)
    robot.expect("ended cancel")


def test_a_goal_that_does_not_stop_within_grace_is_an_emergency(bench, robot):
    tree = KEEP_MOVING.replace("SCRIPT", "brake_slowly")
    run = bench.start(tree, grace=0.3)
    robot.expect("moving")
    run.cancel()
    result = result_of(run)
    assert (code_of(result), result.emergency_stopped) == ("HALT_FAILED", True)
    robot.tell("stop")
    robot.expect("ended cancel")


def test_an_emergency_stop_cancels_the_goal_and_sends_the_rigs_stop_message(bench, robot):
    stop = {"topic": "command", "type": "lab_msgs/Sample", "message": {"label": "STOP"}}
    run = moving(bench, robot, on_emergency_stop=[stop])
    run.emergency_stop()
    assert code_of(result_of(run)) == "EMERGENCY_STOP"
    wait_until(lambda: {"heard STOP", "ended cancel"} <= set(robot.lines), "the stop")


def test_a_server_that_is_killed_mid_goal(bench, doomed_robot):
    run = moving(bench, doomed_robot, silence=2)
    doomed_robot.popen.kill()
    result = result_of(run)
    assert (code_of(result), result.emergency_stopped) == ("SERVER_LOST", False)


def test_a_restarted_server_does_not_pass_for_the_old_one(bench, ros, doomed_robot):
    run = moving(bench, doomed_robot)
    doomed_robot.popen.kill()
    start_robot(ros)
    assert code_of(result_of(run)) == "SERVER_LOST"


def test_a_server_that_dies_during_a_halt_is_an_emergency(bench, doomed_robot):
    run = moving(bench, doomed_robot, "brake_slowly", silence=2)
    run.cancel()
    doomed_robot.expect("braking")
    doomed_robot.popen.terminate()
    result = result_of(run)
    assert (code_of(result), result.failure.cause.code) == ("HALT_FAILED", "SERVER_LOST")
    assert result.emergency_stopped


@pytest.mark.ros(2)
def test_a_goal_that_is_accepted_after_no_reply_is_cancelled(bench, robot):
    run = bench.start(
        f"""
        tree:
          - ros_action: {{{MOVE}, goal: {{script: hesitate}}}}
            retry: {{attempts: forever, only: NO_SERVER}}
            recover: {{NO_REPLY: {{log: gave up}}}}
          - wait: 1h
        """,
        connect=0.5,
    )
    log = run.events.subscribe([events.Log])
    wait_until(log.drain, "NO_REPLY")
    robot.tell("accept")
    robot.expect("ended cancel")


def test_a_bug_in_handling_feedback_stops_the_goal_first(bench, robot):
    result = bench.run(f"tree: {{ros_action: {{{MOVE}, goal: {{script: run}}, feedback: undeclared}}}}")
    assert result.status == "error"
    assert "'undeclared'" in result.failure.message
    robot.expect("ended cancel")


def test_a_bad_goal_that_only_the_run_reveals_is_a_bug_and_is_not_sent(bench, robot):
    result = bench.run(f"""
        vars: {{code: 300}}
        tree: {{ros_action: {{{MOVE}, goal: {{script: succeed, result_code: $code}}}}}}
    """)
    assert result.status == "error"
    assert "goal.result_code must be from 0 to 255, but it is 300" in result.failure.message
    assert robot.lines == []
