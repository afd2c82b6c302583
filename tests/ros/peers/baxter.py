"""A stand-in Baxter, in plain rospy: `baxter.py NAMESPACE`. It prints what it is told.

A line of input sets its state: `estop`, `enable` (what a person does after a reset) or `silent`.
"""

import json
import sys
import threading

import rospy
from baxter_core_msgs.msg import AssemblyState, EndEffectorCommand, EndEffectorState, JointCommand
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool, Empty, Float64

ROBOT = f"{sys.argv[1]}/robot"
START = {"s0": 0.1, "s1": -0.5, "e0": 0.0, "e1": 0.9, "w0": 0.05, "w1": 1.0, "w2": 0.2}
UNKNOWN = 2

state = AssemblyState()
angles = {f"{side}_{joint}": angle for side in ("left", "right") for joint, angle in START.items()}
grippers = {
    "left": EndEffectorState(id=65, calibrated=UNKNOWN),
    "right": EndEffectorState(id=66, error=UNKNOWN),
}
enable_requests = []
is_silent = threading.Event()


def say(*words):
    sys.stdout.write(" ".join(map(str, words)) + "\n")


def enable(request):
    enable_requests.append(request)
    if len(enable_requests) > 1 and not state.stopped:  # the first goes unheard, as it may on the robot
        state.enabled = request.data


def stop(_=None):
    state.enabled, state.stopped = False, True
    say("stopped")


def move(command, side):
    if command.mode != 1 or sorted(command.names) != sorted(f"{side}_{joint}" for joint in START):
        say("bad command", command.mode, command.names)
    elif state.enabled:
        angles.update(zip(command.names, command.command, strict=True))
        say("moved", side, json.dumps([angles[f"{side}_{joint}"] for joint in START]))


def grip(command, side):
    gripper = grippers[side]
    if command.id != gripper.id:
        say("bad gripper id", command.id)
    elif command.command == "calibrate":
        gripper.calibrated, gripper.ready, gripper.position = 1, 1, 100
    elif command.command == "go" and gripper.calibrated == 1:
        gripper.position = json.loads(command.args)["position"]


def obey_input():
    for line in map(str.strip, sys.stdin):
        if line == "estop":
            stop()
        elif line == "enable":
            state.stopped, state.enabled = False, True
        elif line == "silent":
            is_silent.set()


rospy.init_node("baxter", anonymous=True, disable_signals=True)
rospy.Subscriber(f"{ROBOT}/set_super_enable", Bool, enable)
rospy.Subscriber(f"{ROBOT}/set_super_stop", Empty, stop)
rospy.Subscriber(f"{ROBOT}/set_super_reset", Empty, lambda _: say("bad reset"))
states = [(rospy.Publisher(f"{ROBOT}/state", AssemblyState, queue_size=1), state)]
for side, gripper in grippers.items():
    rospy.Subscriber(f"{ROBOT}/limb/{side}/joint_command", JointCommand, move, side)
    for topic in (f"{side}/set_speed_ratio", f"{side}/joint_command_timeout"):
        rospy.Subscriber(f"{ROBOT}/limb/{topic}", Float64, lambda heard, topic: say(topic, heard.data), topic)
    hand = f"{ROBOT}/end_effector/{side}_gripper"
    rospy.Subscriber(f"{hand}/command", EndEffectorCommand, grip, side)
    states.append((rospy.Publisher(f"{hand}/state", EndEffectorState, queue_size=1), gripper))
joints = rospy.Publisher(f"{ROBOT}/joint_states", JointState, queue_size=10)
threading.Thread(target=obey_input, daemon=True).start()
say("ready")
while not is_silent.wait(0.02):
    for outlet, message in states:
        outlet.publish(message)
    names = sorted(angles)  # as on the robot, the elbow comes before the shoulder
    joints.publish(JointState(name=["head_pan", *names], position=[0, *map(angles.get, names)]))
    joints.publish(JointState(name=["r_gripper_l_finger_joint"], position=[0.02]))
say("silent")
threading.Event().wait()
