labtree: 1
description: A template for a real ABB YuMi and a 3D scanner, through ROS 1 or ROS 2

# Copy this file and follow docs/tubes-hardware.md. Every number is an example: measure your own.
# The two actions are left unset, so that the template cannot move a robot as it is.

devices:
  order: {driver: "labtree.behaviours.tubes:Order"}
  ros: {driver: "labtree.ros:Ros"}

  arm:
    driver: labtree.drivers.arm.ros_arm:RosArm
    # action: /yumi/right_arm_controller/follow_joint_trajectory
    side: right                     # the other arm must rest at home
    joint_states: joint_states
    # If yours are not yumi_joint_N_r, list them from the base to the wrist: ABB's joint 7 is the third.
    # names: [r_1, r_2, r_7, r_3, r_4, r_5, r_6]
    # idle_names: [l_1, l_2, l_7, l_3, l_4, l_5, l_6]
    speed: 0.25                     # of the planned speed. Raise it once you have watched whole runs
    # What restarts the robot after an overload, once the operator agrees. Without it, they do that by hand.
    # reset:
    #   - {service: /yumi/restart, type: std_srvs/Trigger}

  gripper:
    driver: labtree.drivers.arm.ros_gripper:RosGripper
    # action: /yumi/right_gripper_controller/gripper_cmd
    fingers: sheet_metal            # or stock. Plans are safe only for the fingers that are fitted
    command: gap                    # `joint` if the server takes one finger's travel, as ros_control does
    effort: 10                      # newtons

  scanner:                          # or labtree.drivers.scanner_file:FileScanner, with `path` and `watch`
    driver: labtree.drivers.scanner_ros:RosScanner
    topic: points
    # trigger: /scanner/trigger     # for one that scans only when asked
    unit: m
    position: [0.273, 0, 1.085]     # the clouds' frame in the robot's base frame, from a hand-eye calibration
    orientation: [1, 0, 0, 0]       # x, y, z, w: this one looks straight down

  board:
    driver: labtree.behaviours.tubes:Board
    # weights: mine.onnx            # the shipped weights have seen only simulated scans
