labtree: 1
description: A simulated titrator with three dilute vinegars
devices:
  bench: {driver: "titrator.simulator:Bench", acids: [0.0832, 0.1217, 0.0465], blocks: 0.02, bubbles: 0.02}
  titrator: {driver: "titrator.simulator:SimulatedTitrator"}
