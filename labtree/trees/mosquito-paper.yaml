labtree: 1
name: mosquito-paper
description: Mosquito dissection as the paper measured it, with re-pick and jiggle but no other checks
extends: mosquito-calibration
leaves: [labtree.behaviours.mosquito]
rig: mosquito-sim

params:
  mosquitoes: 30

vars:
  started: 0
  gripper_dirty: true               # nobody knows how the last run left it

# The stations recover only from the loss of one mosquito. Any other failure, a timeout included, is a
# hardware fault: it rises to here, the other stations are halted, and everything is parked.
tree:
  - start_up
  - name: production
    sequence:
      - name: feed
        repeat: {times: $mosquitoes, do: next_mosquito}
      - name: drain
        repeat:
          until: table_is_drained
          times: 72
          do: {cycle: {feeding: false}}
    always:                         # each station clears its own tools; this is the second line of defence
      - {open_blades: {}, timeout: 5s}
      - {raise_gripper: {}, timeout: 5s}
      - {retract_collector: {}, timeout: 5s}
      - {raise_squeezer: {}, timeout: 5s}
      - {raise_slot_cleaner: {}, timeout: 5s}

subtrees:
  start_up:
    - parallel:
        - {open_blades: {}, timeout: 5s}
        - {retract_collector: {}, timeout: 5s}
        - {raise_squeezer: {}, timeout: 5s}
        - {raise_slot_cleaner: {}, timeout: 5s}
    - {home_robot: {}, timeout: 2min}
    - {home_table: {}, timeout: 2min}
    - {calibrate_camera: {}, if: {not: camera_is_calibrated}}

  next_mosquito:
    - set: {before: $started}
    - repeat: {until: $(started > before), times: 72, do: cycle}
      recover:
        EXHAUSTED:
          fail: {code: OUT_OF_MOSQUITOES, message: a whole revolution brought no mosquito to a clean slot}

  # The table turns once, when every station has finished and is clear of it.
  cycle:
    params: {feeding: true}
    do:
      - name: stations
        parallel:
          - gripper_cleaner
          - {dissector: {}, if: $feeding}
          - extractor
          - slot_cleaner
      - {turn_table: {}, timeout: 5s}

  dissector:
    if: {not: {slot_is: {at: dissector, status: FAILED_CLEAN}}}
    sequence:
      - {find_mosquito: {}, timeout: 5s}
      - {open_record: {}, save: started}
      - {dissect: {}, lock: robot}
      - mark_slot: {at: dissector, status: OK}
    recover:
      FAILED_DETECT: {mark_slot: {at: dissector, status: EMPTY}}
      FAILED_VALIDATE: {mark_slot: {at: dissector, status: FAILED_APPROACH}}
      FAILED_PICK: {mark_slot: {at: dissector, status: FAILED_PICK}}
      NO_NECK: {mark_slot: {at: dissector, status: FAILED_PLACE}}
      FAILED_PLACE: {mark_slot: {at: dissector, status: FAILED_PLACE}}
      FAILED_DECAPITATE: {mark_slot: {at: dissector, status: FAILED_DECAPITATE}}

  dissect:
    sequence:
      - set: {gripper_dirty: true}
      - {approach: {}, timeout: 10s}
      - pick:
        verify: confirm_picked
        timeout: 10s
        retry:
          attempts: 4
          only: FAILED_PICK
          between: {name: re-pick, sequence: [let_go, approach], timeout: 10s}
      - {drag_into_slot: {}, timeout: 10s}
      - find_neck:
        save: neck
        timeout: 5s
        retry:
          attempts: 2
          only: NO_NECK
          between: {jiggle: {}, timeout: 10s}
      - {place: $neck, timeout: 10s}
      - {decapitate: {}, timeout: 10s}
    timeout: 3min                   # also bounds the steps that other files add with `amend`
    always:
      - {open_blades: {}, timeout: 5s}
      - {raise_gripper: {}, timeout: 5s}

  extractor:
    if: {slot_is: {at: extractor, status: OK}}
    sequence:
      - {squeeze: {}, timeout: 10s}
      - {collect: {}, timeout: 10s}
    timeout: 3min
    recover:
      FAILED_SQUEEZE: {mark_slot: {at: extractor, status: FAILED_SQUEEZE}}
      FAILED_EXTRACT: {mark_slot: {at: extractor, status: FAILED_EXTRACT}}
    always:
      - {retract_collector: {}, timeout: 5s}
      - {raise_squeezer: {}, timeout: 5s}

  slot_cleaner:
    if: {not: {slot_is: {at: slot_cleaner, status: EMPTY}}}
    sequence:
      - {clean_slot: {}, timeout: 10s}
      - mark_slot: {at: slot_cleaner, status: EMPTY}
    recover:
      FAILED_CLEAN: {mark_slot: {at: slot_cleaner, status: FAILED_CLEAN}}
    always: {raise_slot_cleaner: {}, timeout: 5s}

  gripper_cleaner:
    if: $gripper_dirty
    lock: robot
    sequence:
      - {clean_gripper: {}, timeout: 10s}
      - set: {gripper_dirty: false}
