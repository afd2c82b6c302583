labtree: 1
clock: wall
devices:
  ros: {driver: Ros}
