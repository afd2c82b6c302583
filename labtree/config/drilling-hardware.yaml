labtree: 1
description: A template for a real drilling bench, with a Galil DMC-41x3, an ADS1115 force board and a camera

# Copy this file and follow docs/drilling-hardware.md. Every number is an example: measure your own.
# The address, the bus and the camera are left unset, so that the template cannot drive a bench as it is.

devices:
  galil:
    driver: labtree.drivers.galil:Galil
    # address: 192.0.2.10           # the controller's IP address
    timeout: 1s                     # for each reply

  drill:                            # encoder counts, with z upward. The axes are never homed
    driver: labtree.drivers.drilling.galil:GalilDrill
    x: {axis: A}                    # `travel: [lowest, highest]` sets soft limits
    y: {axis: B}
    z: {axis: C, off_on_error: false}     # its motor stays on at an abort, so that the drill cannot fall
    counts_per_um: 2
    speed: 25000                    # the highest, in counts a second
    lag: 150                        # µm behind its path, at which the drill has failed
  spindle:
    driver: labtree.drivers.drilling.galil:GalilSpindle
    output: 1
    feedback: 1                     # an input that reads 1 while it turns. Leave out if there is none
    takes: 2s                       # to run up or down
  air: {driver: "labtree.drivers.drilling.galil:GalilAir", output: 2, takes: 100ms}

  # For a robot behind ROS, these four take the place of the four above:
  # ros: {driver: "labtree.ros:Ros"}
  # drill: {driver: "labtree.drivers.drilling.ros:RosDrill", servo: servo_cp, measured: measured_cp}
  # spindle: {driver: "labtree.drivers.drilling.ros_switches:RosSpindle", command: spindle/set, state: spindle/on}
  # air: {driver: "labtree.drivers.drilling.ros_switches:RosAir", command: air/set, state: air/on, takes: 100ms}

  converter:
    driver: labtree.drivers.ads1115:Ads1115
    # bus: 1                        # /dev/i2c-1, as on a Raspberry Pi
    rate: 128                       # samples a second, shared by the channels of one chip
    full_scale: 4.096               # volts
    sound: [0.1, 3.2]               # volts. Outside this, the amplifier is at a rail of its 3.3 V supply
    channels: [{input: A0}, {input: A1}, {input: A2}]     # a second chip: {input: A0, address: 0x49}
  force:
    driver: labtree.drivers.drilling.force_board:ForceBoard
    matrix:                         # N per volt of each channel. Pressing down must make Fz negative
      - [2.0, 0.0, 0.0]             # Fx
      - [0.0, 2.0, 0.0]             # Fy
      - [0.0, 0.0, 4.0]             # Fz

  camera:
    driver: labtree.drivers.opencv_camera:OpenCvCamera
    # index: 0
    # size: [3840, 2160]
  networks:
    driver: labtree.drivers.drilling.recognition:Networks
    specimen: egg                   # or mouse
    # weights: my-weights           # the shipped ones have seen only the simulator
  sight:
    driver: labtree.drivers.drilling.recognition:CameraSight
    # square: [1200, 360, 1440]     # left, top and side in pixels, about 1.45 times the circle's diameter
    x_axis: 0                       # degrees anticlockwise from the image's right to the drill's +x
    mirrored: false
  touch:
    driver: labtree.drivers.drilling.recognition:NetworkTouch
    # record: forces/egg-1.csv      # keeps the samples, to be labelled and trained on

  window:
    driver: labtree.behaviours.drilling:Window
    aside: [10000, 0, 1000]         # µm from the circle's centre, where the drill hides nothing
