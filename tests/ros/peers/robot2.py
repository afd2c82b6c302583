"""A stand-in robot in plain rclpy: `robot2.py NAMESPACE`."""

import os
import signal
import sys
import threading

import rclpy
import script
from lab_msgs.action import Move
from lab_msgs.msg import Sample
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future
from std_srvs.srv import SetBool, Trigger


def on_thread(function, *arguments):
    """Something that a callback can await, so that the node keeps answering meanwhile."""
    future = Future(executor=executor)

    def work():
        future.set_result(function(*arguments))
        executor.wake()

    threading.Thread(target=work, daemon=True).start()
    return future


async def decide(goal):
    return GoalResponse.ACCEPT if await on_thread(script.admits, goal) else GoalResponse.REJECT


async def move(handle):
    status, fields = await on_thread(
        script.perform,
        handle.request,
        lambda: handle.is_cancel_requested,
        lambda steps: handle.publish_feedback(Move.Feedback(steps=steps)),
    )
    {"succeed": handle.succeed, "abort": handle.abort, "cancel": handle.canceled}[status]()
    return Move.Result(**fields)


async def slow(request, response):
    return Trigger.Response(**await on_thread(script.slow))


class Forgetful:
    """Drops the first reply of each kind, as Fast DDS does to a client that it has not matched yet."""

    def __init__(self, handle):
        self._handle = handle
        self._to_drop = {"send_goal_response", "send_cancel_response", "send_result_response"}

    def __getattr__(self, name):
        if name in self._to_drop:
            self._to_drop.remove(name)
            return lambda *_: script.say("dropped", name)
        return getattr(self._handle, name)


def echo(sample):
    script.say("heard", sample.label)
    echoes.publish(sample)


leaving = threading.Event()
signal.signal(signal.SIGTERM, lambda *_: leaving.set())
rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
node = rclpy.create_node("robot", namespace=sys.argv[1])
executor, together = SingleThreadedExecutor(), ReentrantCallbackGroup()
executor.add_node(node)
server = ActionServer(
    node,
    Move,
    "move",
    execute_callback=move,
    goal_callback=decide,
    cancel_callback=lambda _: CancelResponse.ACCEPT,
    callback_group=together,
)
if "DROP_REPLIES" in os.environ:
    server._handle = Forgetful(server._handle)
node.create_service(SetBool, "switch", lambda request, _: SetBool.Response(**script.switch(request)))
node.create_service(Trigger, "slow", slow, callback_group=together)
echoes = node.create_publisher(
    Sample, "echo", QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
)
node.create_subscription(Sample, "command", echo, 10)
sensor = node.create_publisher(Sample, "sensor", qos_profile_sensor_data)
on_thread(lambda: [sensor.publish(sample) for sample in script.ticks() if not leaving.is_set()])
on_thread(script.obey_input)
script.say("ready")
while not leaving.is_set():
    executor.spin_once(timeout_sec=0.05)
server.destroy()
node.destroy_node()
os._exit(0)  # threads may still be in a scripted move
