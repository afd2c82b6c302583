labtree: 1
description: The real driver, on a pseudo-terminal to the simulated bench
devices:
  bench: {driver: "titrator.simulator:Bench", acids: [0.0832, 0.1217, 0.0465], speedup: 50}
  emulator: {driver: "titrator.emulator:TitratorEmulator"}
  titrator: {driver: SerialTitrator, poll: 10ms}
