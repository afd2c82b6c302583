"""A node that uses a puppet's topics, in plain rospy or rclpy: `puppet_client.py VERSION`.

It prints each topic's value when that changes. A line of input is `TOPIC VALUE` to publish, or `get JOINT`.
"""

import json
import sys
import threading
import time

from std_msgs.msg import Empty, Float32, String, UInt8

ROOT = "/puppet/arm_R"
if sys.argv[1] == "1":
    import rospy
    from robopuppet.srv import GetConfig

    rospy.init_node("client", anonymous=True, disable_signals=True)

    def advertise(kind, topic):
        return rospy.Publisher(topic, kind, queue_size=10)

    def subscribe(kind, topic, callback):
        rospy.Subscriber(topic, kind, callback)

    def spin():
        time.sleep(1)
else:
    import rclpy
    from rclpy.qos import DurabilityPolicy, QoSProfile

    rclpy.init()
    node = rclpy.create_node("client")
    LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)

    def advertise(kind, topic):
        return node.create_publisher(kind, topic, 10)

    def subscribe(kind, topic, callback):
        node.create_subscription(kind, topic, callback, LATCHED if topic.endswith("config") else 10)

    def spin():
        rclpy.spin(node)


def say(topic, value):
    if last.get(topic) != value:
        last[topic] = value
        sys.stdout.write(f"heard {topic} {json.dumps(value)}\n")


def obey_input():
    for topic, value in map(str.split, sys.stdin):
        if topic == "get":
            rospy.wait_for_service("get_config_R")
            reply = rospy.ServiceProxy("get_config_R", GetConfig)(int(value))
            say("got", {name: getattr(reply, name) for name in reply.__slots__})
        else:
            outlets[topic].publish(String(data=value) if topic == "opmode" else Float32(data=float(value)))


last = {}
heard = {"heartbeat": Empty, "user_btn": UInt8, "opmode": String, "config": String}
heard |= {f"gripper_{channel}": Float32 for channel in range(4)}
for joint in range(7):
    heard |= {
        f"joint_{joint}/angle": Float32,
        f"joint_{joint}/voltage": Float32,
        f"joint_{joint}/enc_stat": String,
    }
for topic, kind in heard.items():
    subscribe(
        kind, f"{ROOT}/{topic}", lambda message, topic=topic: say(topic, getattr(message, "data", True))
    )
spoken = {
    "opmode": String,
    "joint_1/setpoint": Float32,
    "joint_2/pid_kd": Float32,
    "joint_2/sign_motor": Float32,
}
outlets = {topic: advertise(kind, f"{ROOT}/{topic}") for topic, kind in spoken.items()}
threading.Thread(target=obey_input, daemon=True).start()
while True:
    spin()
