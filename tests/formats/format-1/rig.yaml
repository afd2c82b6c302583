labtree: 1
name: format-1-rig
description: Every feature of a rig
clock: virtual
devices:
  bus: {driver: "bus.py:Bus", label: first}
  other_bus: {driver: "bus.py:Bus", label: 007}
  pump: &pump {driver: Pump, stock: 3, stroke: 500ms}
  spare: {<<: *pump, bus: other_bus, stock: 20}
  lamp: {driver: "format1_kit.lamp:Lamp", lit: yes}
  shelf:
    driver: Shelf
    note: note.txt
    side: left
    tube: WIDE
    spots: [{x: 1, y: 2e-1}, [3, 010]]
    limits: {low: -1.5}
    label: null
