"""The ROS device and its leaves, for `leaves: [labtree.ros]`. Importing this needs no ROS."""

from labtree.ros.device import Ros
from labtree.ros.leaves import ros_action, ros_publish, ros_receive, ros_service
from labtree.ros.topics import Publisher, Subscription

__all__ = ["Publisher", "Ros", "Subscription", "ros_action", "ros_publish", "ros_receive", "ros_service"]
