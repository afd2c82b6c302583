labtree: 1
description: A template for bilateral teleoperation on real hardware, for research on phantoms. No medical device

# Copy this file and follow docs/bilateral-wire.md. Every number is an example: measure your own.
# The addresses and the cameras are left unset, so that the template cannot move anything as it is.

devices:
  ros: {driver: "labtree.ros:Ros"}
  regions:
    driver: labtree.drivers.bilateral.regions:Regions
    file: bilateral-vertices.txt
    scale: 1                        # metres for each unit of the file
    origin: [0, 0, 0]               # the file's frame, as seen from the calibration board
    degrees: [0, 0, 0]

  masters:
    driver: labtree.drivers.bilateral.udp_masters:UdpMasters
    # address: 192.0.2.10:9870
  left:
    driver: labtree.drivers.bilateral.socketio_arm:SocketIoArm
    # address: 192.0.2.11:3000
    radius: 0.0025                  # of the tool's shaft, in metres
  right:
    driver: labtree.drivers.bilateral.socketio_arm:SocketIoArm
    # address: 192.0.2.12:3000
    radius: 0.0025

  # For an older dVRK, add `pose_type: TransformStamped`. Without an SUJ controller, add `setup_joints: false`.
  psm1: {driver: "labtree.drivers.bilateral.crtk:CrtkTool", arm: PSM1, radius: 0.0042}
  psm2: {driver: "labtree.drivers.bilateral.crtk:CrtkTool", arm: PSM2, radius: 0.0042}
  ecm: {driver: "labtree.drivers.bilateral.crtk:CrtkEndoscopeArm", arm: ECM}
  left_camera:
    driver: labtree.drivers.opencv_camera:OpenCvCamera
    # index: 0
  right_camera:
    driver: labtree.drivers.opencv_camera:OpenCvCamera
    # index: 1
  endoscope: {driver: "labtree.drivers.bilateral.endoscope:CameraPair"}

  contacts: {driver: "labtree.drivers.bilateral.topics:RosContactSensor", left: contact/left, right: contact/right}
  broadcast: {driver: "labtree.drivers.bilateral.topics:RosBroadcast"}
  link: {driver: "labtree.drivers.bilateral.channel:Channel"}

  calibration: {driver: "labtree.behaviours.bilateral.calibration:Calibrations"}
  theatre: {driver: "labtree.behaviours.bilateral.theatre:Theatre"}
  teleop:
    driver: labtree.behaviours.bilateral.teleoperator:Teleoperator
    console_degrees: [0, 0, 0]      # turns the console's axes into the board's
    transparency: {max_force: 3.3}  # N: what your masters can give
    tissue: {stiffness: 2000, max_force: 5}
