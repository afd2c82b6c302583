labtree: 1
leaves: [format1_kit.lamp]
params: {unit: ml}
