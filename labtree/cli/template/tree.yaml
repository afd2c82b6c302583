# yaml-language-server: $schema=labtree.schema.json
labtree: 1
name: tubes-to-rack
description: Moves tubes into a rack, and tries again when one slips
leaves: [lab.py]
rig: rig.yaml

params:
  tubes: 5                          # labtree run tree.yaml --set tubes=20
vars:
  moved: 0

tree:
  repeat: {times: $tubes, do: move_tube}
  guard: door_closed                # halts the arm when the door opens
  always: {park: {}, timeout: 10s}  # after success, failure and Ctrl-C alike

subtrees:
  move_tube:
    - {move: tray, timeout: 10s}
    - grip:
      timeout: 5s                   # for each attempt
      retry: {attempts: 4, only: SLIPPED, between: {release: {}, timeout: 5s}}
    - {move: rack, timeout: 10s}
    - {release: {}, timeout: 5s}
    - set: {moved: $(moved + 1)}
    - log: tube $moved is in the rack
