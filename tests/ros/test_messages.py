"""Messages as mappings, and what `check` says about them."""

import pytest

import labtree
from labtree.ros.installation import dialect_of
from labtree.ros.messages import to_mapping, to_message

PUBLISH = "ros_publish: {topic: out, type: lab_msgs/Sample, message: %s}"
MOVE = "ros_action: {action: move, type: lab_msgs/Move, %s}"


def problems_in(bench, text):
    with pytest.raises(labtree.TreeError) as refusal:
        labtree.load(bench.write(text))
    return refusal.value.problems


@pytest.mark.parametrize(
    ("node", "words"),
    [
        (PUBLISH % "{lable: x}", "message has no field 'lable'. Did you mean 'label'?"),
        (PUBLISH % "{header: {frame: $later}}", "message.header has no field 'frame'"),
        (PUBLISH % "{header: 3}", "message.header must be a mapping of"),
        (PUBLISH % "{mode: 128}", "message.mode must be from -128 to 127, but it is 128"),
        (PUBLISH % "{mode: 1.5}", "message.mode must be a whole number"),
        (PUBLISH % "{mode: true}", "message.mode must be a whole number"),
        (PUBLISH % "{mode: FATS}", "Did you mean 'FAST'?"),
        (PUBLISH % "{armed: 1}", "message.armed must be true or false"),
        (PUBLISH % "{gain: 1e39}", "small enough for a float32"),
        (PUBLISH % "{label: 007}", "message.label must be text, but it is 7. Put it in quotes."),
        (PUBLISH % "{position: [1, $later]}", "message.position must be a list of 3, but it has 2"),
        (PUBLISH % "{counts: 5}", "message.counts must be a list"),
        (PUBLISH % "{data: [1, 256]}", "message.data[1] must be from 0 to 255"),
        (PUBLISH % "{settle: soon}", "message.settle must be a duration"),
        (PUBLISH % "{settle: {sec: 1, nsecs: 2}}", "a mapping of sec and nanosec"),
        (PUBLISH % "{header: {stamp: 1e12}}", "a time that ROS can hold"),
        (PUBLISH % "{verdicts: [$later, {code: 1}]}", "message.verdicts[1] has no field 'code'"),
        (PUBLISH % "{mode: 128, armed: 1}", "it is 128. message.armed must be"),
        ("ros_receive: {topic: in, type: std_msgs/Strng}", "no message type 'Strng'. Did you mean 'String'?"),
        ("ros_receive: {topic: in, type: std_mgs/String}", "std_mgs/String cannot be imported"),
        ("ros_receive: {topic: in, type: std_msgs/String, match: {dta: x}}", "match has no field 'dta'"),
        ("ros_service: {service: s, type: std_srvs/Trigger, request: {a: 1}}", "no field 'a'. It is empty."),
        ("ros_action: {action: move, type: lab_msgs/Sample}", "lab_msgs has no action type 'Sample'"),
        (MOVE % "goal: {scrpt: run}", "goal has no field 'scrpt'"),
        (MOVE % "codes: {verdict.code: {0: ok}}", "the result.verdict has no field 'code'"),
        (MOVE % "codes: {verdict: {0: ok}}", "the result.verdict is not one number"),
        (MOVE % "codes: {steps.first: {0: ok}}", "the result.steps has no fields"),
        (MOVE % "codes: {verdict.result_code: {SUCESS: ok}}", "Did you mean 'SUCCESS'?"),
    ],
)
def test_a_mistake_is_refused_with_its_line(bench, node, words):
    (problem,) = problems_in(bench, f"vars: {{later: 1}}\ntree:\n  {node}")
    assert words in problem.message
    assert problem.at.line == 7


def test_values_that_only_the_run_knows_pass(bench):
    message = "{header: $x, position: [1, $x, 2], data: [$x], settle: {sec: $x}, verdicts: [$x], label: $x}"
    codes = "codes: {steps: {0: ok, 1: $x}, code: $x}"
    tree = f"vars: {{x: 1}}\ntree: [{{{PUBLISH % message}}}, {{{MOVE % codes}}}]"
    assert labtree.load(bench.write(tree)).workflow.warnings == ()


@pytest.mark.parametrize(
    ("given", "seconds"),
    [(1.25, 1.25), (-0.25, -0.25), ("2min", 120), ({"sec": 1, "nanosec": 5e8}, 1.5), ({"secs": 3}, 3)],
)
def test_durations(ros, given, seconds):
    dialect = dialect_of(ros.version)
    message = to_message(dialect, dialect.message("lab_msgs/msg/Sample"), {"settle": given})
    assert to_mapping(dialect, message)["settle"] == seconds


def test_numpy_arrays_and_bytes_are_lists(ros):
    import numpy

    dialect = dialect_of(ros.version)
    given = {"position": numpy.arange(3.0), "counts": numpy.arange(2), "data": b"ab"}
    plain = to_mapping(dialect, to_message(dialect, dialect.message("lab_msgs/Sample"), given))
    assert [plain[name] for name in given] == [[0, 1, 2], [0, 1], b"ab"]


@pytest.mark.ros(2)
@pytest.mark.parametrize(
    "name", ["Arrays", "BoundedSequences", "Defaults", "MultiNested", "Strings", "Builtins"]
)
def test_the_types_that_only_ros_2_has_come_back_the_same(ros, name):
    from rclpy.serialization import deserialize_message, serialize_message

    dialect = dialect_of(2)
    message_class = dialect.message(f"test_msgs/{name}")
    plain = to_mapping(dialect, deserialize_message(serialize_message(message_class()), message_class))
    on_the_wire = serialize_message(to_message(dialect, message_class, plain))
    assert to_mapping(dialect, deserialize_message(on_the_wire, message_class)) == plain


@pytest.mark.ros(2)
def test_bounds(ros):
    dialect = dialect_of(2)
    with pytest.raises(ValueError, match="a list of at most 3"):
        to_message(dialect, dialect.message("test_msgs/BoundedSequences"), {"int8_values": [1] * 4})
    with pytest.raises(ValueError, match="at most 22 characters"):
        to_message(dialect, dialect.message("test_msgs/Strings"), {"bounded_string_value": "x" * 23})
