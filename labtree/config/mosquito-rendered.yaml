labtree: 1
description: The simulated mosquito line, seen through rendered images by the real network

devices:
  world: {driver: "labtree.sim.mosquito:World"}
  stage: {driver: "labtree.sim.mosquito:SimStage"}
  turntable: {driver: "labtree.sim.mosquito:SimTurntable"}
  gripper: {driver: "labtree.sim.mosquito:SimGripper"}
  cutter: {driver: "labtree.sim.mosquito:SimCutter"}
  squeezer: {driver: "labtree.sim.mosquito:SimSqueezer"}
  collector: {driver: "labtree.sim.mosquito:SimCollector"}
  slot_cleaner: {driver: "labtree.sim.mosquito:SimSlotCleaner"}
  gripper_cleaner: {driver: "labtree.sim.mosquito:SimGripperCleaner"}

  # The cameras are mounted askew, and the controller is not told how: it has to calibrate.
  dissector_camera:
    driver: labtree.sim.mosquito.rendered:RenderedCamera
    station: dissector
    shift: [250, -300]              # µm
    roll: 1.5                       # degrees
  extractor_camera:
    driver: labtree.sim.mosquito.rendered:RenderedCamera
    station: extractor
    shift: [-200, 150]
    roll: -2
  vision: {driver: "labtree.drivers.camera_vision:CameraVision"}

  # The last two hold what the controller knows. A real bench has them too, with its own numbers.
  ledger:
    driver: labtree.behaviours.mosquito:Ledger
    extractor: 6                    # turns from the dissector
    slot_cleaner: 12

  workcell:                         # encoder counts
    driver: labtree.behaviours.mosquito:Workcell
    pick_x: [3000, 11000]           # a proboscis seen outside this area is not approached
    pick_y: [-3000, 3000]
    in_slot: [14500, 0]             # where the gripper waits while the neck is located
    blades: [16000, 0]
    past_blades: [800, 4000]        # how far beyond them the gripper may stand for a cut
    washer: [22000, 6000]
    table_z: 0
    travel_z: 3000
    nudge: 1000                     # the test drag, the jiggle, the pull on the head, the re-seating lift
