labtree: 1
description: The puppet's real driver, talking over a pty to an emulator of its firmware
clock: wall

devices:
  body: {driver: "labtree.sim.teleop:PuppetBody", noise: 0}
  emulator: {driver: "labtree.sim.teleop.emulated:PuppetEmulator", split: false}
  puppet: {driver: "labtree.sim.teleop.emulated:EmulatedPuppet", side: R}
  baxter: {driver: "labtree.sim.teleop:SimBaxter"}
  operator: {driver: "labtree.sim.teleop:SimOperator", script: true}
  console: {driver: "labtree.behaviours.teleop:Console"}
