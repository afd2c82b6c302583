labtree: 1
description: A simulated mouse skull under the drill, with recognition errors of the paper's size

devices:
  world: {driver: "labtree.sim.drilling:DrillingWorld", specimen: mouse}
  drill: {driver: "labtree.sim.drilling:SimDrill", period: 1}             # the paper's is 0.0333
  spindle: {driver: "labtree.sim.drilling:SimSpindle"}
  air: {driver: "labtree.sim.drilling:SimAir"}
  force: {driver: "labtree.sim.drilling:SimForceSensor"}
  sight: {driver: "labtree.sim.drilling:StatisticalSight", period: 1}     # the paper's is 0.0333 or less
  touch: {driver: "labtree.sim.drilling:StatisticalTouch"}
  window: {driver: "labtree.behaviours.drilling:Window", radius: 4000}
