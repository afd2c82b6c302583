labtree: 1
description: A template for a real mosquito bench, with a Galil DMC-41x3, an Arduino and two cameras

# Copy this file and follow docs/bench.md. Every number is an example: measure your own before anything moves.
# The address, the port and the cameras are left unset, so that the template cannot drive a bench as it is.

devices:
  galil:
    driver: labtree.drivers.galil:Galil
    # address: 192.0.2.10           # the controller's IP address
    transport: auto                 # gclib if it is installed, else tcp
    timeout: 1s                     # for each reply

  stage:                            # encoder counts. x grows along the slot toward the blades, and z upward
    driver: labtree.drivers.galil:GalilStage
    # `travel` gives the soft limits, and `home` what the position is called where homing ends.
    # Each axis also takes `tolerance` (10) at its target, and `error_limit` (2000) on the way.
    x: {axis: A, travel: [0, 30000], home: 0}
    y: {axis: B, travel: [-10000, 10000], home: 0}
    # The home switch of z is at the top. Its motor stays on at an abort, so that the gripper cannot fall.
    z: {axis: C, travel: [0, 5000], home: 5000, off_on_error: false}
    speed: 12000                    # counts a second
    acceleration: 256000
    homing_speed: 3000

  turntable:
    driver: labtree.drivers.galil:GalilTurntable
    rotor: {axis: D, home: 0}       # change `home` until slot 0 lines up with the blades
    counts_per_turn: 720000
    slots: 72
    speed: 50000
    acceleration: 64000
    homing_speed: 25000

  arduino:                          # flashed with StandardFirmata 2.5 or later. These pins are a Mega's
    driver: labtree.drivers.firmata:FirmataBoard
    # port: /dev/ttyACM0            # or COM3

  gripper:
    driver: labtree.drivers.firmata:FirmataGripper
    pin: 2
    angles: [20, 140]               # retracted (safe), engaged. Leave out for a solenoid, engaged when high
    retracted_switch: 22            # closes the pin to ground. Without a switch, a stroke is only timed
    engaged_switch: 23
    stroke_time: 2s                 # the longest that a stroke may take
  cutter:
    driver: labtree.drivers.firmata:FirmataCutter
    pin: 3
    angles: [20, 140]
    retracted_switch: 24
    engaged_switch: 25
  squeezer:
    driver: labtree.drivers.firmata:FirmataSqueezer
    pin: 4
    angles: [20, 140]
    retracted_switch: 26
    engaged_switch: 27
  collector:
    driver: labtree.drivers.firmata:FirmataCollector
    pin: 5
    angles: [20, 140]
    retracted_switch: 28
    engaged_switch: 29
    valve: 7                        # open while high. Avoid pin 13, which blinks as the board starts
    wash_time: 800ms
  slot_cleaner:
    driver: labtree.drivers.firmata:FirmataSlotCleaner
    pin: 6
    angles: [20, 140]
    retracted_switch: 30
    engaged_switch: 31
    valve: 8
    wash_time: 1.5s
  gripper_cleaner:
    driver: labtree.drivers.firmata:FirmataGripperCleaner
    valve: 9
    wash_time: 600ms

  dissector_camera:
    driver: labtree.drivers.opencv_camera:OpenCvCamera
    # index: 0                      # or `path`, a video file or a folder of images
    # size: [1280, 720]
  extractor_camera:
    driver: labtree.drivers.opencv_camera:OpenCvCamera
    # index: 1
  vision:
    driver: labtree.drivers.camera_vision:CameraVision
    pixel_size: 50                  # µm of table in one pixel
    # weights: mine.onnx            # the shipped weights have seen only rendered images

  ledger:
    driver: labtree.behaviours.mosquito:Ledger
    extractor: 6                    # how many turns a slot takes from the dissector to each station
    slot_cleaner: 12

  workcell:                         # taught positions of the gripper's tip, in the stage's counts
    driver: labtree.behaviours.mosquito:Workcell
    calibration_file: camera-calibration.json     # measured at the first start, and checked at each later one
    pick_x: [3000, 11000]           # a proboscis seen outside this area is not approached
    pick_y: [-3000, 3000]
    in_slot: [14500, 0]             # where the gripper waits while the neck is located
    blades: [16000, 0]
    past_blades: [800, 4000]        # how far beyond them the gripper may stand for a cut
    washer: [22000, 6000]
    table_z: 0                      # the jaws touch the table
    travel_z: 3000                  # they clear the slot's walls and the blades
    nudge: 1000                     # the test drag, the jiggle, the pull on the head, the re-seating lift
