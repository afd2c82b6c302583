labtree: 1
description: An ABB YuMi, a 3D scanner and racks of test tubes, simulated with their faults

devices:
  # The first and the last hold what the controller knows. A real bench has them too.
  order: {driver: "labtree.behaviours.tubes:Order"}
  world: {driver: "labtree.sim.tubes:World"}
  arm: {driver: "labtree.sim.tubes:SimArm"}
  gripper: {driver: "labtree.sim.tubes:SimGripper"}
  scanner: {driver: "labtree.sim.tubes:SimScanner"}
  board: {driver: "labtree.behaviours.tubes:Board"}
