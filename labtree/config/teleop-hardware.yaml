labtree: 1
description: A real puppet on a serial port, and a real Baxter over ROS 1

devices:
  puppet:
    driver: labtree.drivers.puppet:SerialPuppet
    port: /dev/ttyACM0              # a name under /dev/serial/by-id stays the same when it is plugged in again
    side: R
    # config: arm_R.ini             # by default that of its side, in the current folder
  ros: {driver: "labtree.ros:Ros", version: 1}
  baxter:
    driver: labtree.drivers.baxter.ros:RosBaxter
    speed_ratio: 0.3                # the robot's own limit, from 0 to 1. Raise it once all else is right
    grippers: [left, right]         # the electric ones
  console: {driver: "labtree.behaviours.teleop:Console"}
