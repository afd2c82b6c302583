labtree: 1
description: A node on the ROS of this shell, for the leaves of labtree.ros.
devices:
  ros: {driver: "labtree.ros:Ros"}
