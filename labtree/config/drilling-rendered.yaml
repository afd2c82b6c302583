labtree: 1
description: A simulated egg, which the tree knows only through rendered images, forces and the two networks

devices:
  world: {driver: "labtree.sim.drilling:DrillingWorld", specimen: egg}    # or mouse
  drill: {driver: "labtree.sim.drilling:SimDrill", period: 0.1}           # the paper's is 0.0333
  spindle: {driver: "labtree.sim.drilling:SimSpindle"}
  air: {driver: "labtree.sim.drilling:SimAir"}
  force: {driver: "labtree.sim.drilling:SimForceSensor"}
  camera: {driver: "labtree.sim.drilling.rendering.devices:RenderedCamera", period: 1}    # the paper's is 0.0333
  networks: {driver: "labtree.sim.drilling.rendering.devices:SpecimenNetworks"}           # takes `weights`
  sight: {driver: "labtree.drivers.drilling.recognition:CameraSight"}
  touch: {driver: "labtree.drivers.drilling.recognition:NetworkTouch"}
  window: {driver: "labtree.behaviours.drilling:Window", radius: 4000}
