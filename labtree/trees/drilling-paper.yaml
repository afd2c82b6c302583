labtree: 1
name: drilling-paper
description: A cranial window, cut from image and force feedback as in the paper
leaves: [labtree.behaviours.drilling]
rig: drilling-egg
poll: 10s                           # conditions are also tested at every control step and every image

params:
  plane_fit: true
  force: true
  radius: 4000                      # µm
  feed: 6                           # µm/s, of a point that is still untouched
  turn: 16s
  time_limit: 45min

tree:
  - set_up
  - name: operation
    sequence:
      - {start_spindle: {}, timeout: 10s}
      - {start_air: {}, timeout: 10s}
      - {drill_window: {}, timeout: $time_limit}
    always:
      - {lift_drill: {}, timeout: 20s}
      - {stop_spindle: {}, timeout: 10s}
      - {stop_air: {}, timeout: 10s}

subtrees:
  set_up:
    - {is_rehearsal: {}, save: rehearsal}
    - ask:
        question: Is the burr on the circle's +x side, higher than all of the circle, with all of it in view?
        choices: [start, cancel]
        default: $('start' if rehearsal else 'cancel')
      save: answer
    - check: {that: $(answer == 'start'), code: DECLINED, message: the start point was not confirmed}
    - plan_circle: {radius: $radius, force: $force}
    - {zero_force: {}, if: $force, timeout: 10s}

  drill_window:
    parallel:
      need: first
      do:
        - wait: {until: mostly_cut}
        - watch
        - cut: {feed: $feed, turn: $turn, plane_fit: $plane_fit, force: $force}
