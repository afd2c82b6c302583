"""A stand-in YuMi over the simulated tube cell, in plain rospy or rclpy: `yumi.py VERSION NAMESPACE`.

Each line of input is a JSON object for `Robot.obey`, and earns a line of output that starts with `truth`.
"""

import asyncio
import json
import os
import signal
import sys
import threading
from contextlib import suppress
from types import SimpleNamespace

import numpy as np
from sensor_msgs.msg import JointState, PointCloud2, PointField

from labtree import Failure
from labtree.behaviours.tubes.order import Order
from labtree.drivers.arm import Trajectory
from labtree.planners.tubes import read_goal
from labtree.planners.tubes.arm.yumi import HOME
from labtree.sim.tubes import SimArm, SimGripper, SimScanner, World

RIGHT, LEFT = ([f"yumi_joint_{number}_{side}" for number in "1273456"] for side in "rl")
SCANNER = (0.273, 0, 1.085)


class Robot:
    """It behaves like ros_control, but for the `quirks` that a test asks for."""

    def __init__(self):
        self.obey({"world": {}})

    def obey(self, wishes):
        if "world" in wishes:
            order = Order()
            order.goal = read_goal("1112223330")
            context = SimpleNamespace(seed=0, log=print, emit=lambda *_: None)
            self.world = World(context, order, **{"faults": 0, **wishes["world"]})
            self.arm, self.gripper = SimArm(self.world), SimGripper(self.world)
            self.quirks, self.heard, self.unreached = [], [], None
        self.quirks = wishes.get("quirks", self.quirks)
        cell = self.world.cell
        if "overloads_once" in self.quirks:
            self.world.luck.strikes = lambda fault: (
                fault == "overload" and not self.world.metrics()["overloads"]
            )
        if "gap" in wishes:
            cell.move_fingers(wishes["gap"])
        return {"joints": cell.joints.tolist(), "gap": cell.gap, "heard": self.heard, **self.world.metrics()}

    def joint_states(self):
        """Sorted by name, and the fingers apart from the arms, as they come from separate drivers."""
        left = HOME["left"] + 0.2 * ("left_arm_astray" in self.quirks)
        arms = dict(zip(RIGHT + LEFT, [*self.arm.joints.tolist(), *left.tolist()], strict=True))
        for joints in [] if "mute" in self.quirks else [arms, {"gripper_r_joint": self.gripper.gap / 2}]:
            yield JointState(name=sorted(joints), position=[joints[name] for name in sorted(joints)])

    def admits_trajectory(self, goal):
        points = goal.trajectory.points
        is_sound = sorted(goal.trajectory.joint_names) == sorted(RIGHT) and not any(points[-1].velocities)
        return is_sound and seconds(points[0].time_from_start) > 0 and "reject" not in self.quirks

    async def follow(self, goal):
        points, chain = goal.trajectory.points, [goal.trajectory.joint_names.index(name) for name in RIGHT]
        times = np.array([0, *(seconds(point.time_from_start) for point in points)])
        positions = np.array([self.arm.joints, *(np.take(point.positions, chain) for point in points)])
        velocities = np.array([np.zeros(7), *(np.take(point.velocities, chain) for point in points)])
        self.heard.append(f"follow for {times[-1]:.2f} s" if len(points) > 1 else "hold")
        if "falls_short" in self.quirks:
            positions = (positions + positions[0]) / 2
        self.unreached = None
        try:
            await self.arm.follow(Trajectory(times, positions, velocities))
        except Failure as failure:
            self.unreached = positions[-1]  # ROS 1's controller keeps aiming there
            code = -4 if failure.code == "OVERLOAD" else -1
            return "abort", {"error_code": code, "error_string": failure.message}
        return "succeed", {"error_code": -5 if "errs" in self.quirks else 0}

    async def grip(self, goal):
        gap = goal.command.position * (2 if "takes_joint" in self.quirks else 1)
        self.heard.append(f"grip {goal.command.position:g} with {goal.command.max_effort:g}")
        if "sticks" in self.quirks:
            await asyncio.Event().wait()
        if "falls_short" in self.quirks:
            return "succeed", {"reached_goal": True}
        if "errs" in self.quirks:
            return "abort", {}
        if "hasty" in self.quirks:
            loop.call_later(0.5, self.world.cell.move_fingers, gap)
            return "succeed", {"reached_goal": True}
        with suppress(Failure):  # it stalled
            await (self.gripper.move_to(gap) if gap else self.gripper.squeeze())
        is_stalled = self.world.cell.gap > gap
        status = "abort" if is_stalled and "allows_stalling" not in self.quirks else "succeed"
        return status, {"position": self.gripper.gap, "stalled": is_stalled, "reached_goal": not is_stalled}

    async def reset(self):
        self.heard.append("reset")
        if "refuses_reset" in self.quirks:
            return {"success": False, "message": "motors off"}
        await self.arm.reset()
        if self.unreached is not None and np.abs(self.unreached - self.arm.joints).max() > 0.001:
            self.heard.append("lunge")
        return {"success": True}

    async def scan(self):
        """In millimetres, as seen from above."""
        points = ((await SimScanner(self.world).scan() - SCANNER) * (1e3, -1e3, -1e3)).astype("<f4")
        fields = [PointField(name=axis, offset=4 * at, datatype=7, count=1) for at, axis in enumerate("xyz")]
        sizes = {"height": 1, "width": len(points), "point_step": 12, "row_step": 12 * len(points)}
        while not count_listeners():
            await asyncio.sleep(0.01)
        publish(clouds, PointCloud2(fields=fields, data=points.tobytes(), **sizes))
        return {"success": True}

    async def perform(self, work, is_cancel_requested):
        task, heard = asyncio.create_task(work), self.heard  # it may end in the next test's world
        while not (await asyncio.wait([task], timeout=0.01))[0]:
            if is_cancel_requested() and "deaf" not in self.quirks:
                task.cancel()
                await asyncio.wait([task])
        heard += ["cancelled"] * task.cancelled()
        return ("cancel", {}) if task.cancelled() else task.result()


def soon(work):
    return asyncio.run_coroutine_threadsafe(work, loop)


def publish(publisher, message):
    message.header.stamp = now()
    publisher.publish(message)


async def report_joints():
    while True:
        for message in robot.joint_states():
            publish(states, message)
        await asyncio.sleep(0.02)


async def obey(line):
    # In one write, so that no log line of another thread can land inside it.
    print(f"truth {json.dumps(robot.obey(json.loads(line)))}\n", end="", flush=True)


def obey_input():
    for line in sys.stdin:
        soon(obey(line)).result()


version, here = int(sys.argv[1]), sys.argv[2]
robot, loop, leaving = Robot(), asyncio.new_event_loop(), threading.Event()
signal.signal(signal.SIGTERM, lambda *_: leaving.set())
threading.Thread(target=loop.run_forever, daemon=True).start()

if version == 1:
    import actionlib
    import rospy
    from actionlib_msgs.msg import GoalStatus
    from control_msgs import msg
    from std_srvs.srv import Trigger

    rospy.init_node("yumi", anonymous=True, disable_signals=True)
    now, seconds = rospy.Time.now, rospy.Duration.to_sec
    states = rospy.Publisher(f"{here}/joint_states", JointState, queue_size=10)
    clouds = rospy.Publisher(f"{here}/points", PointCloud2, queue_size=1)
    count_listeners = clouds.get_num_connections

    def offer_service(name, work):
        rospy.Service(f"{here}/{name}", Trigger, lambda _: soon(work()).result())

    def offer_action(name, kind, work, admits=lambda _: True):
        def serve(handle):
            if not admits(handle.get_goal()):
                handle.set_rejected(text="the controller is not running")
                return
            handle.set_accepted()
            status, fields = soon(
                robot.perform(
                    work(handle.get_goal()), lambda: handle.get_goal_status().status == GoalStatus.PREEMPTING
                )
            ).result()
            ends = {
                "succeed": handle.set_succeeded,
                "abort": handle.set_aborted,
                "cancel": handle.set_canceled,
            }
            ends[status](getattr(msg, f"{kind}Result")(**fields))

        def begin(handle):
            threading.Thread(target=serve, args=[handle], daemon=True).start()

        actionlib.ActionServer(
            f"{here}/{name}", getattr(msg, f"{kind}Action"), begin, auto_start=False
        ).start()

    def spin():
        leaving.wait()
        rospy.signal_shutdown("asked to")
else:
    import rclpy
    from control_msgs import action
    from rclpy.action import ActionServer, CancelResponse, GoalResponse
    from rclpy.callback_groups import ReentrantCallbackGroup
    from rclpy.executors import SingleThreadedExecutor
    from rclpy.signals import SignalHandlerOptions
    from rclpy.task import Future
    from std_srvs.srv import Trigger

    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node, executor = rclpy.create_node("yumi", namespace=here), SingleThreadedExecutor()
    executor.add_node(node)
    states, clouds = (
        node.create_publisher(JointState, "joint_states", 10),
        node.create_publisher(PointCloud2, "points", 1),
    )
    count_listeners = clouds.get_subscription_count

    def now():
        return node.get_clock().now().to_msg()

    def seconds(duration):
        return duration.sec + duration.nanosec / 1e9

    def awaitable(work):
        future = Future(executor=executor)
        soon(work).add_done_callback(lambda done: (future.set_result(done.result()), executor.wake()))
        return future

    def offer_service(name, work):
        async def serve(*_):
            return Trigger.Response(**await awaitable(work()))

        node.create_service(Trigger, name, serve)

    def offer_action(name, kind, work, admits=lambda _: True):
        async def serve(handle):
            status, fields = await awaitable(
                robot.perform(work(handle.request), lambda: handle.is_cancel_requested)
            )
            {"succeed": handle.succeed, "abort": handle.abort, "cancel": handle.canceled}[status]()
            return getattr(action, kind).Result(**fields)

        ActionServer(
            node,
            getattr(action, kind),
            name,
            serve,
            goal_callback=lambda goal: GoalResponse.ACCEPT if admits(goal) else GoalResponse.REJECT,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            callback_group=ReentrantCallbackGroup(),
        )

    def spin():
        while not leaving.is_set():
            executor.spin_once(timeout_sec=0.05)
        loop.call_soon_threadsafe(loop.stop)
        rclpy.shutdown()


offer_action("arm", "FollowJointTrajectory", robot.follow, robot.admits_trajectory)
offer_action("gripper", "GripperCommand", robot.grip)
offer_service("restart", robot.reset)
offer_service("scan", robot.scan)
soon(report_joints())
threading.Thread(target=obey_input, daemon=True).start()
print("ready", flush=True)
spin()
os._exit(0)  # threads may still be in a move
