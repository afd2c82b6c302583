"""Cancels every goal of an action, as an operator's tool would: `cancel_all.py ACTION`."""

import os
import sys

if os.environ["ROS_VERSION"] == "1":
    import rospy
    from actionlib_msgs.msg import GoalID

    rospy.init_node("canceller", anonymous=True)
    publisher = rospy.Publisher(f"{sys.argv[1]}/cancel", GoalID, queue_size=1, latch=True)
    publisher.publish(GoalID())
    rospy.spin()
else:
    import rclpy
    from action_msgs.srv import CancelGoal

    rclpy.init()
    node = rclpy.create_node("canceller")
    client = node.create_client(CancelGoal, f"{sys.argv[1]}/_action/cancel_goal")
    client.wait_for_service()
    rclpy.spin_until_future_complete(node, client.call_async(CancelGoal.Request()))
