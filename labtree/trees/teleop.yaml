labtree: 1
name: teleop
description: A RoboPuppet drives Baxter's arms, which stop at any fault and move again only after a button press
leaves: [labtree.behaviours.teleop]
rig: teleop-sim

params:
  approach_speed: 0.5               # rad/s, until an arm has caught up with the puppet
  speed: 0.8                        # from then on, as a share of Baxter's speed limits
  left_arm: true                    # with two puppets, give each run one arm
  right_arm: true

vars:
  connections: 0                    # that got as far as operating

tree:
  - {enable_baxter: {}, timeout: 10s}         # only here: after an e-stop, a person enables it
  - {calibrate_grippers: {}, timeout: 30s}
  - name: session
    parallel:
      need: first
      do:
        - connection:
          retry:
            attempts: forever
            only: [CONNECTION_LOST, NO_REPLY, STALE_DATA, ENCODER_FAULT, BAXTER_NOT_READY, TIMEOUT]
            delay: 500ms
        - name: give up                       # a script or a recording can end while nothing is operating
          sequence: [{wait: {until: session_is_over}}, {wait: 2s}]
  - check: {that: $(connections > 0), code: NEVER_READY, message: the session ended before it could operate}

subtrees:
  connection:
    - {connect_puppet: {}, timeout: 15s}
    - name: connected
      guard: data_is_fresh
      sequence:
        - {configure_puppet: {}, timeout: 10s}
        - wait_for_baxter
        - wait_for_encoders
        - {operate: {}, guard: [encoders_work, baxter_is_ready]}
      always: [go_limp, make_sure_of_limp]

  operate:
    - forget_presses
    - set: {connections: $(connections + 1)}
    - parallel:
        need: first
        do:
          - wait: {until: session_is_over}
          - name: buttons
            parallel:
              - switch_mode
              - {toggle_arm: {arm: left, button: 2}, if: $left_arm, name: left arm}
              - {toggle_arm: {arm: right, button: 3}, if: $right_arm, name: right arm}

  switch_mode:
    repeat:
      do:
        - wait_for_switch: hold
        - name: hold
          parallel: {need: first, do: [{wait_for_switch: limp}, hold_puppet]}
        - make_sure_of_limp

  make_sure_of_limp:
    confirm_limp:
    timeout: 2s
    retry: {attempts: 2, only: STILL_POWERED, between: go_limp}
    recover:
      any: {log: "the puppet has not confirmed that it is limp. If it is stiff, switch its motors off"}

  toggle_arm:
    params: {arm: required, button: required}
    do:
      repeat:
        do:
          - wait_for_press: $button
          - name: driven
            parallel:
              need: first
              do: [{wait_for_press: $button}, wait_for_remote_change, {drive: {arm: $arm, button: $button}}]
            recover:
              OLD_PRESS: {log: the arm stays off until a new press}

  # In hold the puppet follows Baxter. If Baxter followed it too, the two would sag together.
  drive:
    params: {arm: required, button: required}
    do:
      repeat:
        do:
          - stand_by: $arm
          - require_recent_press: {buttons: [$button, 1]}   # not one made while the run was paused
          - name: follow
            parallel:
              need: first
              do:
                - wait: {until: {not: puppet_is_limp}}
                - follow_puppet: {arm: $arm, approach_speed: $approach_speed, speed: $speed}
            always: {hold_arm: $arm, timeout: 5s}
