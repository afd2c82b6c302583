labtree: 1
description: A real titrator. Name its port with --set titrator.port=COM3
devices:
  titrator: {driver: SerialTitrator, port: /dev/ttyUSB0}
