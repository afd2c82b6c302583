"""ROS 2, through rclpy. Its modules import only where that is installed."""
