labtree: 1
description: The mosquito line's real drivers, talking to an emulated Galil and Arduino that act on the simulator

devices:
  world: {driver: "labtree.sim.mosquito:World", speedup: 10}

  # Both take `faults`, as in --set 'galil_emulator.faults={drop: 12}': the link drops in the 12th motion.
  galil_emulator: {driver: "labtree.sim.mosquito.emulated:EmulatedGalil"}
  arduino_emulator: {driver: "labtree.sim.mosquito.emulated:EmulatedArduino"}

  galil: {driver: "labtree.drivers.galil:Galil", transport: tcp, timeout: 2s}
  stage:
    driver: labtree.drivers.galil:GalilStage
    x: {axis: A, travel: [0, 30000]}
    y: {axis: B, travel: [-10000, 10000]}
    z: {axis: C, travel: [0, 5000], home: 5000}
    speed: 12000
    homing_speed: 8000
  turntable:
    driver: labtree.drivers.galil:GalilTurntable
    rotor: {axis: D}
    counts_per_turn: 720000
    speed: 100000
    acceleration: 64000
    homing_speed: 100000

  # The drivers' times are the wall's, so `speedup` does not shorten a wash.
  arduino: {driver: "labtree.drivers.firmata:FirmataBoard", timeout: 2s}
  gripper:
    driver: labtree.drivers.firmata:FirmataGripper
    angles: [20, 140]
    pin: 2
    retracted_switch: 22
    engaged_switch: 23
  cutter:
    driver: labtree.drivers.firmata:FirmataCutter
    angles: [20, 140]
    pin: 3
    retracted_switch: 24
    engaged_switch: 25
  squeezer:
    driver: labtree.drivers.firmata:FirmataSqueezer
    angles: [20, 140]
    pin: 4
    retracted_switch: 26
    engaged_switch: 27
  collector:
    driver: labtree.drivers.firmata:FirmataCollector
    angles: [20, 140]
    pin: 5
    retracted_switch: 28
    engaged_switch: 29
    valve: 7
    wash_time: 80ms
  slot_cleaner:
    driver: labtree.drivers.firmata:FirmataSlotCleaner
    angles: [20, 140]
    pin: 6
    retracted_switch: 30
    engaged_switch: 31
    valve: 8
    wash_time: 150ms
  gripper_cleaner: {driver: "labtree.drivers.firmata:FirmataGripperCleaner", valve: 9, wash_time: 60ms}

  vision: {driver: "labtree.sim.mosquito:SimVision"}
  ledger: {driver: "labtree.behaviours.mosquito:Ledger", extractor: 6, slot_cleaner: 12}
  workcell:
    driver: labtree.behaviours.mosquito:Workcell
    pixels_to_counts: [[50, 0, 0], [0, -50, 5000]]
    pick_x: [3000, 11000]
    pick_y: [-3000, 3000]
    in_slot: [14500, 0]
    blades: [16000, 0]
    past_blades: [800, 4000]
    washer: [22000, 6000]
    table_z: 0
    travel_z: 3000
    nudge: 1000
