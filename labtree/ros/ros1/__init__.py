"""ROS 1, through rospy and actionlib. Its modules import only where those are installed."""
