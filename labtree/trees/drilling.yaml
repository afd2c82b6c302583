labtree: 1
name: drilling
description: The paper's drilling, with guards, recoveries and a stop rule that looks for uncut bridges
extends: drilling-paper

params:
  most_force: 0.8                   # N
  deepest_groove: 420               # µm that a point may sink once it reads a quarter cut
  reach: 9000                       # µm below the start point
  stale_after: 2.5s
  sensor_tries: 3                   # after so many faults, a sensor is given up
  alone: 0.6                        # the share of the feed with one sensor
  spare: 0.9                        # a point that reads so complete sinks no further
  bridge: 0.7                       # a millimetre that reads less complete holds the flap

vars:
  finished: false
  touching_up: false
  seeing: true
  feeling: $force
  camera_faults: 0
  force_faults: 0
  overloads: 0
  drill_faults: 0

amend:
  set_up:
    verify:
      check:
        that: $(0.1 <= alone <= 1 and 0.3 <= bridge < spare)
        code: BAD_SETTING
        message: alone must be from 0.1 to 1, and bridge at least 0.3 and below spare
  lift_drill: &relink
    retry:
      attempts: 2
      only: [CONNECTION_LOST, NO_REPLY]
      between: {reconnect_drill: {}, timeout: 30s}
  stop_spindle: *relink
  stop_air: *relink

subtrees:
  drill_window:
    repeat:
      until: $finished
      do:
        sequence:
          - sequence: [guarded_cut, look_for_bridges]
            recover:
              DUST: blow_dust_away
              GLARE: wait_out_glare
              BLEEDING: call_operator
              TOO_MUCH_FORCE: ease_off
        recover:
          CAMERA_FAILED: camera_trouble
          STALE_IMAGE: camera_trouble
          FORCE_FAILED: force_trouble
          STALE_FORCE: force_trouble
          NUMB: give_up_force
          BLIND: [{camera_trouble: {}, if: $seeing}, {force_trouble: {}, if: $feeling}]
          CONNECTION_LOST: drill_trouble
          NO_REPLY: drill_trouble

  guarded_cut:
    sequence:
      - {start_spindle: {}, timeout: 10s}
      - enter_groove: $(most_force / 4 if feeling else null)
        timeout: 30s
      - parallel:
          need: first
          do:
            - wait: {until: cut_enough}
            - parallel:
                - watch: {spoiled: 0.15}
                  if: $seeing
                  guard: [{image_is_fresh: $stale_after}, no_blood, no_glare, no_dust]
                - cut:
                    feed: $feed
                    pace: $(1 if seeing and feeling else alone)
                    turn: $turn
                    plane_fit: $plane_fit
                    force: $feeling
                    sceptical: true
                    spare: $spare
                    only_below: $(bridge if touching_up else null)
                  guard:
                    - depth_is_within: {groove: $deepest_groove, reach: $reach}
                    - force_is_below: $most_force
                    - fallback: [{check: $(not feeling)}, [{force_is_fresh: $stale_after}, force_feels_the_cut]]
    always: {lift_drill: {}, timeout: 20s, <<: *relink}

  cut_enough:
    fallback:
      - no_bridges: $bridge
      - [{check: $(not touching_up)}, mostly_cut]

  look_for_bridges:
    - {blow_dust_away: {}, if: $(not feeling)}
    - fallback:
        - [{no_bridges: $bridge}, {set: {finished: true}}]
        - [{log: touching up a bridge}, {set: {touching_up: true}}]

  look_again: {look: {spoiled: 0.15}, timeout: $stale_after, recover: {TIMEOUT: {fail: STALE_IMAGE}}}

  blow_dust_away:
    - {move_aside: {}, timeout: 30s}
    - wait: 2s
    - look_again
    - take_as_clean

  wait_out_glare:
    - {move_aside: {}, timeout: 30s}
    - repeat: {do: look_again, until: no_glare}
      timeout: 1min
      recover: {TIMEOUT: {fail: {code: CAMERA_FAILED, message: the glare does not pass}}}

  call_operator:
    - {move_aside: {}, timeout: 30s}
    - {stop_spindle: {}, timeout: 10s}
    - {is_rehearsal: {}, save: rehearsal}
    - ask:
        question: The specimen is bleeding, and the drill stands still. Swab it. Go on once the camera sees no blood?
        choices: [go on, give up]
        default: $('go on' if rehearsal else 'give up')
      save: answer
    - check: {that: $(answer == 'go on'), code: BLEEDING, message: the operator gave up}
    - repeat: {do: look_again, until: no_blood}
      timeout: 2min
      recover: {any: {fail: {code: BLEEDING, message: the camera has not seen the bleeding stop}}}

  ease_off:
    - set: {overloads: $(overloads + 1)}
    - check: {that: $(overloads <= 3), code: TOO_MUCH_FORCE, message: the force is too high again and again}
    - back_off: 150

  camera_trouble:
    - set: {camera_faults: $(camera_faults + 1)}
    - fallback:
        - {if: $(camera_faults < sensor_tries), reconnect_camera: {}, timeout: 30s}
        - give_up_camera

  force_trouble:
    - set: {force_faults: $(force_faults + 1)}
    - fallback:
        - {if: $(force_faults < sensor_tries), reconnect_force: {}, timeout: 30s}
        - give_up_force

  give_up_camera:
    - set: {seeing: false}
    - check: {that: $feeling, code: NO_SENSOR, message: neither the camera nor the force sensor works}
    - force_has_felt_a_groove
    - log: going on by force alone, more slowly. Watch for bleeding yourself

  give_up_force:
    - check: {that: $feeling, code: FORCE_FAILED, message: the cut fails even without the force sensor}
    - set: {feeling: false}
    - check: {that: $seeing, code: NO_SENSOR, message: neither the camera nor the force sensor works}
    - camera_has_seen_a_groove
    - log: going on by image alone, more slowly

  drill_trouble:
    - set: {drill_faults: $(drill_faults + 1)}
    - check: {that: $(drill_faults <= 3), code: CONNECTION_LOST, message: the drill's link breaks again and again}
    - {reconnect_drill: {}, timeout: 30s}
