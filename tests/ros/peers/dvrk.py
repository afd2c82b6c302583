"""A stand-in dVRK and contact node, in plain rospy or rclpy: `dvrk.py VERSION NAMESPACE ARMS`.

ARMS is JSON, with each arm's `tip`, `mount` and message `type`. It prints what it hears.
"""

import json
import sys
import time

from geometry_msgs.msg import PoseStamped, TransformStamped, Twist, Vector3Stamped
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

version, namespace, arms = int(sys.argv[1]), sys.argv[2], json.loads(sys.argv[3])
if version == 1:
    import rospy

    rospy.init_node("dvrk", anonymous=True, disable_signals=True)
    now, pause = rospy.Time.now, time.sleep

    def advertise(kind, topic):
        return rospy.Publisher(topic, kind, queue_size=1)

    def subscribe(kind, topic, callback):
        rospy.Subscriber(topic, kind, callback)
else:
    import rclpy

    rclpy.init()
    node = rclpy.create_node("dvrk")

    def now():
        return node.get_clock().now().to_msg()

    def pause(seconds):
        time.sleep(seconds)
        for _ in range(4):
            rclpy.spin_once(node, timeout_sec=0)

    def advertise(kind, topic):
        return node.create_publisher(kind, topic, 1)

    def subscribe(kind, topic, callback):
        node.create_subscription(kind, topic, callback, 1)


def pose_of(arm):
    if arm["type"] == "PoseStamped":
        message = PoseStamped()
        position, orientation = message.pose.position, message.pose.orientation
    else:
        message = TransformStamped()
        position, orientation = message.transform.translation, message.transform.rotation
    position.x, position.y, position.z = arm["tip"]
    orientation.z, orientation.w = 0.6, 0.8
    return message


def say(word, values):
    sys.stdout.write(f"{word} {json.dumps(list(values))}\n")


pressed = Vector3Stamped()
pressed.vector.z = 0.001
messages = {"contact/left": pressed, "contact/right": Vector3Stamped()}
for name, arm in arms.items():
    messages[f"{name}/local/measured_cp"] = pose_of(arm)
    messages[f"SUJ/{name}/measured_js"] = JointState(position=arm["mount"])
outlets = [(advertise(type(message), f"{namespace}/{topic}"), message) for topic, message in messages.items()]
subscribe(Float64MultiArray, "/collision/distances", lambda heard: say("distances", heard.data))
subscribe(
    Twist, f"{namespace}/contact/left/force", lambda heard: say("force", [heard.linear.x, heard.linear.z])
)
while True:
    for outlet, message in outlets:
        message.header.stamp = now()
        outlet.publish(message)
    pause(0.05)
