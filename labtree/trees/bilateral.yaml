labtree: 1
name: bilateral
description: Teleoperates two laparoscopic arms with force feedback, beside two da Vinci tools. No medical device
extends: bilateral-calibrate
leaves:
  - labtree.behaviours.bilateral.display
  - labtree.behaviours.bilateral.guards
  - labtree.behaviours.bilateral.session
rig: bilateral-sim

params:
  tanks: true                           # false switches passivity off, for comparison
  calibration_file: null                # null is the rig's own choice
  closest: 0.0015                       # metres; the wall stops a tool at twice that
  attempts: 20                          # engagements in one session

tree: [load_or_calibrate, session]

subtrees:
  session:
    parallel:
      need: first
      do:
        - report_status
        - wait: {until: operator_has_finished}      # also between two engagements
        - engagement:
          # Each attempt waits until whatever ended the last one is over.
          retry:
            attempts: $attempts
            only: [LINK_LOST, LINK_LATE, POSE_STALE, NO_POSES, TANK_EMPTY, COLLISION_IMMINENT, BASE_MOVED,
                   CAMERA_FAILED, CONNECTION_LOST, NO_REPLY]
            delay: 0.5s

  engagement:
    - {reconnect: {}, timeout: 30s}
    - {wait_for_poses: {}, timeout: 15s}
    - recalibrate_moved_bases:          # one that was cut short has left the board among the tools
      if: {fallback: [$board_is_placed, {not: bases_are_unmoved}]}
    - {disengage: {}, timeout: 10s}     # an arm whose base has moved obeys only after this
    - {check_endoscope: {}, timeout: 10s}
    - parallel: {need: first, do: [show_overlay, [wait_for_room, teleoperate]]}

  wait_for_room:
    wait: {until: {tools_are_clear: $closest}}
    timeout: 5s
    recover:
      TIMEOUT: {log: "a tool is too near something, and the wall will only let it move away"}

  teleoperate:
    sequence:
      - {wait_for_link: {}, timeout: 40s}
      - sequence:
          - {refill_tanks: {}, if: [$tanks, {not: tanks_have_energy}], timeout: 1min}
          - engage: $tanks
          - operate:
            guard:
              - no_collision_is_imminent: $closest
              - tanks_have_energy: {patience: 2s}
        guard: [poses_are_fresh, bases_are_unmoved, link_is_alive, link_is_prompt]
    # If the devices never confirm it, this ends in an emergency stop.
    always:
      sequence:
        - {reconnect: {}, if: $(attempt > 1)}
        - disengage
      timeout: 15s
      retry: {attempts: 5, only: [CONNECTION_LOST, NO_REPLY, TIMEOUT], delay: 0.5s}
