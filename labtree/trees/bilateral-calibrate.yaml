labtree: 1
name: bilateral-calibrate
description: Calibrates a stereo endoscope and five arms against a printed board, and saves the result
leaves:
  - labtree.behaviours.bilateral.calibration.keeping
  - labtree.behaviours.bilateral.calibration.measuring
rig: bilateral-sim

params:
  calibration_file: bilateral-calibration.json

vars:
  board_is_placed: false

# On its own, this file always measures. `bilateral` extends it, and calls the next two subtrees.
tree: calibrate

subtrees:
  load_or_calibrate:
    fallback:
      only: NO_CALIBRATION
      do:
        - - calibration_is_saved: $calibration_file
          - load_calibration: $calibration_file
        - calibrate

  # The optics and the hand-eye transform belong to the endoscope, and outlast a move.
  recalibrate_moved_bases:
    - begin_calibration: {file: $calibration_file, afresh: false}
    - {find_unmeasured_bases: {}, save: moved, timeout: 30s}
    - {choose_witness: $moved, save: witness}
    - name: seat the board              # or the new bases would be in another world than the old
      sequence:
        - place_board
        - if: $(witness != null)
          sequence:
            - {plan_poses: {part: $witness, count: 3}, save: poses}
            - take_poses: {part: $witness, poses: $poses}
            - confirm_board_seat: $witness
      retry: {attempts: 3, only: BOARD_MISPLACED}
    - measure_bases: $moved
    - finish

  calibrate:
    - begin_calibration: $calibration_file
    - {find_unmeasured_bases: {}, save: arms, timeout: 30s}     # so a silent arm is found first
    - measure: optics
    - place_board
    - measure: hand_eye
    - measure_bases: $arms
    - finish

  measure_bases:
    params: {arms: required}
    do:
      for_each: {in: $arms, as: arm, do: {measure: $arm}}

  measure:
    params: {part: required}
    do:
      - {plan_poses: {part: $part, count: 12}, save: poses}
      - sequence:
          - take_poses: {part: $part, poses: $poses}
          - {fit_poses: $part, timeout: 1min}
        retry:
          attempts: 12
          only: [BAD_POSES, FEW_POSES]
          between:
            switch:
              value: $failure.code
              cases:
                BAD_POSES:
                  name: better poses
                  discard_poses: {part: $part, numbers: $failure.data}
                  save: poses
                FEW_POSES:
                  name: more poses
                  plan_poses: {part: $part, count: 4}
                  save: poses

  take_poses:
    params: {part: required, poses: required}
    do:
      for_each:
        in: $poses
        as: pose
        do:
          sequence:
            - request: $pose
            - {record_pose: {part: $part, pose: $pose}, timeout: 30s}
          retry: {attempts: 3, only: [NOT_SEEN, NOT_STILL, CAMERA_FAILED, NO_REPLY]}
          recover:
            NOT_SEEN: {log: this pose is left out}

  place_board:
    - set: {board_is_placed: true}
    - request: place_board

  finish:
    - save_calibration: $calibration_file
      timeout: 1min
      retry:                            # the measurements took long, so a full disk must not cost them
        attempts: 3
        only: BAD_CALIBRATION_FILE
        between: {ask: {question: $failure.message Mend that first., choices: [done], default: done}}
    - request: remove_board
    - set: {board_is_placed: false}
    - use_calibration

  request:
    params: {chore: required}
    do:
      fallback:
        only: NO_TECHNICIAN
        do:
          - [rig_has_technician, {instruct_technician: $chore, timeout: 1min}]
          - - {put_in_words: $chore, save: words}
            - ask: {question: $words, choices: [done]}
