"""`labtree serve` in another process, with `ros_action` as its client."""

import signal

import pytest

from labtree import events
from tests.ros.lab import wait_until
from tests.ros.support import code_of, result_of

SERVED = """
labtree: 1
name: rinse
params: {script: required}
vars: {steps: 0}
tree:
  switch:
    value: $script
    cases:
      succeed: {set: {steps: 7}}
      fail: {fail: {code: DRY, message: no water}}
      overflow: {set: {steps: 1e10}}
      run: [{set: {steps: 1}}, {wait: 1h, name: soak, always: [{wait: 100ms}, {log: drained}]}]
      linger: {sequence: [{log: lingering}, {wait: 1h}], always: {wait: 1h}}
      break: {wait: 10ms, always: {fail: STUCK}}
    default: {log: odd $script}
"""


@pytest.fixture
def served(tmp_path):
    file = tmp_path / "served.yaml"
    file.write_text(SERVED)
    return file


@pytest.fixture
def server(ros, served):
    server = ros.labtree(
        "serve", served, "--ros", "--type", "lab_msgs/Move", "--action", f"{ros.namespace}/rinse"
    )
    server.expect("are ignored: result_code")
    server.expect("Serving rinse")
    return server


def send(bench, script):
    return bench.start(f"""
        vars: {{result: null, progress: {{running: ""}}}}
        tree:
          ros_action: {{action: rinse, type: lab_msgs/Move, goal: {{script: {script}}}, feedback: progress}}
          save: result
    """)


def soaking(bench):
    run = send(bench, "run")
    variables = run.events.subscribe([events.VariableSet])
    feedback = {"steps": 1, "running": "soak"}
    wait_until(lambda: any(event.value == feedback for event in variables.drain()), "feedback")
    return run


def test_goals_succeed_fail_are_cancelled_and_come_one_at_a_time(bench, server):
    assert result_of(send(bench, "succeed")).vars["result"]["steps"] == 7

    failure = result_of(send(bench, "fail")).failure
    assert (failure.code, failure.data["code"], failure.data["message"]) == (
        "GOAL_ABORTED",
        "DRY",
        "no water",
    )
    assert result_of(send(bench, "overflow")).failure.data["code"] == "BAD_RESULT"

    first = soaking(bench)
    assert code_of(result_of(send(bench, "succeed"))) == "GOAL_REJECTED"
    first.cancel()
    assert result_of(first).status == "cancelled"
    server.expect("drained")

    assert result_of(send(bench, '"$$(1 + 1): [007 🦟"')).status == "success"
    server.expect("odd $(1 + 1): [007 🦟")

    server.popen.send_signal(signal.SIGINT)
    assert server.wait() == 130


def test_a_signal_halts_the_run_and_tells_the_sender(bench, server):
    run = soaking(bench)
    server.popen.send_signal(signal.SIGTERM)
    # ROS 2 has no status for a goal that its own server cancels.
    assert code_of(result_of(run)) == {1: "GOAL_CANCELLED", 2: "GOAL_ABORTED"}[bench.lab.version]
    server.expect("drained")
    assert server.wait() == 143


def test_a_spoilt_tree_rejects_goals_and_an_emergency_stop_ends_the_server(bench, server, served):
    served.write_text(SERVED.replace("switch", "swtich"))
    assert code_of(result_of(send(bench, "succeed"))) == "GOAL_REJECTED"
    server.expect("served.yaml:")
    served.write_text(SERVED)
    assert result_of(send(bench, "break")).failure.data["code"] == "STUCK"
    assert server.wait() == 1


def test_the_stock_type_needs_no_flags(bench, ros, served):
    words = ros.labtree("serve", served, "--set", "script=succeed").expect("Serving").rstrip(".").split()
    assert words[-4:] == [
        "rinse,",
        "of",
        "type",
        {1: "actionlib/Test", 2: "test_msgs/Fibonacci"}[ros.version],
    ]
    assert bench.run(f"tree: {{ros_action: {{action: /rinse, type: {words[-1]}}}}}").status == "success"


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "served.yaml:4:10: the parameter 'script' is required"),
        (["--type", "lab_msgs/Mvoe"], "--type: lab_msgs has no action type 'Mvoe'. Did you mean 'Move'?"),
        (["--type", "lab_msgs/Move", "--action", "a b"], "--action: 'a b' is no ROS name"),
        (["--set", "script=run", "--rig", "nowhere"], "no shipped rig 'nowhere'"),
    ],
)
def test_bad_input_is_refused_before_anything_is_offered(ros, served, capsys, flags, words):
    from labtree.cli import main

    assert main(["serve", str(served), *flags]) == 2
    assert words in capsys.readouterr().err


@pytest.mark.ros(2)
def test_a_second_signal_is_an_emergency_stop(bench, server):
    run = send(bench, "linger")
    server.expect("lingering")
    server.popen.send_signal(signal.SIGINT)
    server.expect("cleaning")
    server.popen.send_signal(signal.SIGINT)
    assert server.wait() == 1
    assert any("EMERGENCY" in line for line in server.lines)
    assert code_of(result_of(run)) in ("GOAL_ABORTED", "SERVER_LOST")  # it exits in time, come what may
