labtree: 1
description: The UDP and Socket.IO drivers of bilateral teleoperation, talking to emulators that act on the simulator

devices:
  scene: {driver: "labtree.sim.bilateral.scene:Scene"}
  regions: {driver: "labtree.drivers.bilateral.regions:Regions", file: bilateral-vertices.txt}
  world: {driver: "labtree.sim.bilateral.world:World"}

  # Each takes `faults`, as in --set 'left_emulator.faults={drop: 6s}': 6 s after engaging, the connection is cut.
  console_emulator: {driver: "labtree.sim.bilateral.emulators:ConsoleEmulator"}
  left_emulator: {driver: "labtree.sim.bilateral.emulators:ArmEmulator", tool: left}
  right_emulator: {driver: "labtree.sim.bilateral.emulators:ArmEmulator", tool: right}

  masters: {driver: "labtree.drivers.bilateral.udp_masters:UdpMasters"}
  left: {driver: "labtree.drivers.bilateral.socketio_arm:SocketIoArm", emulator: left_emulator}
  right: {driver: "labtree.drivers.bilateral.socketio_arm:SocketIoArm", emulator: right_emulator}

  psm1: {driver: "labtree.sim.bilateral.devices:SimDaVinciTool", tool: psm1}
  psm2: {driver: "labtree.sim.bilateral.devices:SimDaVinciTool", tool: psm2}
  contacts: {driver: "labtree.sim.bilateral.devices:SimContactSensor"}
  endoscope: {driver: "labtree.sim.bilateral.calibration:SimEndoscope"}
  technician: {driver: "labtree.sim.bilateral.calibration:SimTechnician"}
  link: {driver: "labtree.sim.bilateral.link:SimLink"}

  calibration:
    driver: labtree.behaviours.bilateral.calibration:Calibrations
    start_from: bilateral-calibration.json
  theatre: {driver: "labtree.behaviours.bilateral.theatre:Theatre"}
  teleop: {driver: "labtree.behaviours.bilateral.teleoperator:Teleoperator"}
