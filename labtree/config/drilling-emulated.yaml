labtree: 1
description: The drilling bench's real drivers, talking to an emulated Galil and ADS1115 that act on the simulator

devices:
  world: {driver: "labtree.sim.drilling:DrillingWorld", specimen: egg}

  # Both take `faults`, as in --set 'stage.faults={drop: 300}': the link drops in the 300th motion.
  stage: {driver: "labtree.sim.drilling.emulation:EmulatedStage"}
  board: {driver: "labtree.sim.drilling.emulation:EmulatedForceBoard"}

  galil: {driver: "labtree.drivers.galil:Galil", transport: tcp, timeout: 2s}
  drill:
    driver: labtree.drivers.drilling.galil:GalilDrill
    x: {axis: A, travel: [-20000, 20000]}
    y: {axis: B, travel: [-20000, 20000]}
    z: {axis: C, travel: [-20000, 4000], off_on_error: false}
    counts_per_um: 2
  spindle: {driver: "labtree.drivers.drilling.galil:GalilSpindle", output: 1, feedback: 1}
  air: {driver: "labtree.drivers.drilling.galil:GalilAir", output: 2, takes: 100ms}

  converter:
    driver: labtree.drivers.ads1115:Ads1115
    channels: [{input: A0}, {input: A1}, {input: A2}]
  force:
    driver: labtree.drivers.drilling.force_board:ForceBoard
    matrix: [[2.0, 0.1, 0.0], [-0.1, 2.0, 0.1], [0.2, 0.0, 4.0]]

  camera: {driver: "labtree.sim.drilling.rendering.devices:RenderedCamera", period: 0.5}
  networks: {driver: "labtree.sim.drilling.rendering.devices:SpecimenNetworks"}
  sight: {driver: "labtree.drivers.drilling.recognition:CameraSight"}
  touch: {driver: "labtree.drivers.drilling.recognition:NetworkTouch"}
  window: {driver: "labtree.behaviours.drilling:Window", radius: 4000, rehearsal: true}
