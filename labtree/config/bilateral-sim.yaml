labtree: 1
description: Bilateral teleoperation, simulated with a scripted operator, stiff tissue and an imperfect link

devices:
  scene: {driver: "labtree.sim.bilateral.scene:Scene"}
  regions: {driver: "labtree.drivers.bilateral.regions:Regions", file: bilateral-vertices.txt}
  world: {driver: "labtree.sim.bilateral.world:World"}

  masters: {driver: "labtree.sim.bilateral.devices:SimMasters"}
  left: {driver: "labtree.sim.bilateral.devices:SimArm", tool: left}
  right: {driver: "labtree.sim.bilateral.devices:SimArm", tool: right}
  psm1: {driver: "labtree.sim.bilateral.devices:SimDaVinciTool", tool: psm1}
  psm2: {driver: "labtree.sim.bilateral.devices:SimDaVinciTool", tool: psm2}
  contacts: {driver: "labtree.sim.bilateral.devices:SimContactSensor"}
  endoscope: {driver: "labtree.sim.bilateral.calibration:SimEndoscope"}
  technician: {driver: "labtree.sim.bilateral.calibration:SimTechnician"}
  link:
    driver: labtree.sim.bilateral.link:SimLink
    delay: 0                        # seconds, one way
    jitter: 2ms
    loss: 0.01

  # These three hold what the controller knows. Real hardware has them too.
  calibration:
    driver: labtree.behaviours.bilateral.calibration:Calibrations
    start_from: bilateral-calibration.json
  theatre: {driver: "labtree.behaviours.bilateral.theatre:Theatre"}
  teleop: {driver: "labtree.behaviours.bilateral.teleoperator:Teleoperator"}

  judge: {driver: "labtree.sim.bilateral.calibration:CalibrationJudge"}
