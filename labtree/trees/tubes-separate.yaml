labtree: 1
name: tubes-separate
description: Move all test tubes of one type into a second rack
extends: tubes

params:
  kind: 2
  goal: anywhere                    # or the holes of the second rack, as rows of digits or a CSV file

subtrees:
  take_order: {set_separation: {kind: $kind, goal: $goal}}
