# yaml-language-server: $schema=labtree.schema.json
labtree: 1
description: A simulated arm. For a real one, copy this file, name your driver, and run with --rig.
devices:
  arm: {driver: SimulatedArm, slips: 0.25}
