labtree: 1
description: A real puppet on a serial port, and a simulated Baxter

devices:
  puppet:
    driver: labtree.drivers.puppet:SerialPuppet
    port: /dev/ttyACM0
    side: R
    # config: arm_R.ini             # by default that of its side, in the current folder
  baxter: {driver: "labtree.sim.teleop:SimBaxter"}
  console: {driver: "labtree.behaviours.teleop:Console"}
