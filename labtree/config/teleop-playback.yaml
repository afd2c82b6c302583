labtree: 1
description: The journal of an earlier session as the puppet, and a simulated Baxter

devices:
  puppet: {driver: "labtree.drivers.puppet:RecordedPuppet"}   # --set puppet.journal=FILE
  baxter: {driver: "labtree.sim.teleop:SimBaxter"}
  console: {driver: "labtree.behaviours.teleop:Console"}
