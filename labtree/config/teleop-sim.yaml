labtree: 1
description: A simulated puppet and Baxter, and a scripted operator who uses every feature

devices:
  body: {driver: "labtree.sim.teleop:PuppetBody"}
  puppet: {driver: "labtree.sim.teleop:SimPuppet", side: R}
  baxter: {driver: "labtree.sim.teleop:SimBaxter"}
  operator: {driver: "labtree.sim.teleop:SimOperator", script: true}   # false: drive it in the web page
  console: {driver: "labtree.behaviours.teleop:Console"}
