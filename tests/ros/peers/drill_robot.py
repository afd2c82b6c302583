"""A stand-in robot with a Cartesian servo, a spindle and a valve: `drill_robot.py VERSION NAMESPACE`.

It prints its state whenever that changes. A line of input breaks it: stuck, mute, reframed or stall.
"""

import json
import sys
import threading
import time

from geometry_msgs.msg import PoseStamped
from std_msgs.msg import Bool

state = {"pose": [104_000.0, -20_000.0, 50_000.0], "turned": 0.6, "spindle": True, "air": False, "fault": ""}


def servo(message):
    position = message.pose.position
    if state["fault"] != "stuck":
        state.update(
            pose=[1e6 * position.x, 1e6 * position.y, 1e6 * position.z], turned=message.pose.orientation.z
        )


def switch(name):
    return lambda message: state["fault"] == "stuck" or state.update({name: message.data})


def measured():
    message = PoseStamped()
    message.header.frame_id = "tool" if state["fault"] == "reframed" else "base"
    position, orientation = message.pose.position, message.pose.orientation
    position.x, position.y, position.z = (um / 1e6 for um in state["pose"])
    orientation.z, orientation.w = 0.6, 0.8
    return message


def take_faults():
    for line in sys.stdin:
        state.update(fault=line.strip(), spindle=state["spindle"] and line.strip() != "stall")


prefix = sys.argv[2] + "/"
inputs = [
    (PoseStamped, "servo_cp", servo),
    (Bool, "spindle/set", switch("spindle")),
    (Bool, "air/set", switch("air")),
]
outputs = [(PoseStamped, "measured_cp"), (Bool, "spindle/on"), (Bool, "air/on")]
if sys.argv[1] == "1":
    import rospy

    rospy.init_node("drill_robot", anonymous=True, disable_signals=True)
    listeners = [rospy.Subscriber(prefix + topic, kind, hear) for kind, topic, hear in inputs]
    outlets = [rospy.Publisher(prefix + topic, kind, queue_size=1) for kind, topic in outputs]
else:
    import rclpy

    rclpy.init()
    node = rclpy.create_node("drill_robot")
    listeners = [node.create_subscription(kind, prefix + topic, hear, 10) for kind, topic, hear in inputs]
    outlets = [node.create_publisher(kind, prefix + topic, 1) for kind, topic in outputs]
    threading.Thread(target=rclpy.spin, args=[node], daemon=True).start()

threading.Thread(target=take_faults, daemon=True).start()
printed = None
while True:
    if printed != (printed := json.dumps(state)):
        sys.stdout.write(printed + "\n")
    if state["fault"] != "mute":
        for outlet, message in zip(
            outlets, [measured(), Bool(data=state["spindle"]), Bool(data=state["air"])], strict=True
        ):
            outlet.publish(message)
    time.sleep(0.02)
