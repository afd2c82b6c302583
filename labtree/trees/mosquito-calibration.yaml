labtree: 1
name: mosquito-calibration
description: Measures and saves the map from the mosquito line's camera to its stage
leaves: [labtree.behaviours.mosquito, labtree.behaviours.mosquito.calibration]
rig: mosquito-rendered

# On its own, this file always measures. The mosquito trees extend it, and call `calibrate_camera`.
tree:
  - parallel:
      - {open_blades: {}, timeout: 5s}
      - {retract_collector: {}, timeout: 5s}
      - {raise_squeezer: {}, timeout: 5s}
      - {raise_slot_cleaner: {}, timeout: 5s}
  - {home_robot: {}, timeout: 2min}
  - {home_table: {}, timeout: 2min}
  - measure_camera

subtrees:
  calibrate_camera:
    - {load_calibration: {}, save: saved}
    - {reuse_calibration: $saved, if: $(saved != null)}
    - {measure_camera: {}, if: {not: camera_is_calibrated}}

  # The camera may have been knocked since, so a saved map must prove itself at the corners.
  reuse_calibration:
    params: {matrix: required}
    do:
      - {survey: {columns: 2, rows: 2}, save: sightings}
      - {calibration_holds: {matrix: $matrix, sightings: $sightings}, save: holds}
      - {use_calibration: $matrix, if: $holds}

  measure_camera:
    - {survey: {columns: 4, rows: 3}, save: sightings}
    - {fit_camera: $sightings, save: matrix}
    - save_calibration: $matrix
    - use_calibration: $matrix

  survey:
    params: {columns: required, rows: required}
    returns: $sightings
    do:
      sequence:
        - {let_go: {}, timeout: 10s}
        - {calibration_grid: {columns: $columns, rows: $rows}, save: grid}
        - set: {sightings: []}
        - for_each:
            in: $grid
            as: point
            do:
              - {hover: $point, timeout: 20s}
              - {sight_gripper: {}, save: sighting, timeout: 5s}
              - set: {sightings: "$(sightings + [sighting])"}
      always: {raise_gripper: {}, timeout: 5s}
