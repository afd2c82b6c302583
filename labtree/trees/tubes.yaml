labtree: 1
name: tubes
description: Arrange test tubes in a rack, by combined task and motion planning with re-exploration
leaves: [labtree.behaviours.tubes]
rig: tubes-sim

params:
  goal: "1112223330"                # rows of digits, a CSV file, or "shown" for a second rack that shows it
  lift: 0.13                        # metres; below 0.12 a tube must find its way between the tall ones
  search: beam                      # or astar, the paper's

vars:
  re_explorations: 0
  hand_is_checked: false

tree:
  - take_order
  - name: arrange
    repeat: {until: is_arranged, times: 150, do: round}
    always:                         # it resets nothing, so a latched arm stays where it is
      name: park
      if: $hand_is_checked
      sequence: [let_go_safely]
      recover:
        any: {log: "The arm is not parked, and may hold a tube: $failure.message"}

subtrees:
  take_order: {set_goal: {goal: $goal}}

  # One look and one move. The last round only looks, which verifies the result.
  round:
    sequence:
      - if: $(not hand_is_checked)
        sequence: [{confirm_hand_is_empty: {}, timeout: 30s}, {set: {hand_is_checked: true}}]
      - let_go_safely
      - recognition
      - {learn_goal: {}, if: goal_is_to_be_shown}
      - if: {not: is_arranged}
        sequence:
          - if: {not: has_plan}     # time passes while it plans, so it looks once more
            sequence: [combined_planning, recognition]
          - execution
    retry:                          # the paper's error recovery: let go, look again and re-plan
      attempts: 8
      only: [OVERLOAD, SLIPPED, MISREAD, RACK_MOVED, UNCLEAR, NO_RACK, SCANNER_FAILED, NOT_SEATED, TIMEOUT,
             ARM_FAILED, GRIPPER_FAILED, COMMAND_REFUSED, NO_REPLY, CONNECTION_LOST]
      between:
        - drop_plan
        - {restart_arm: {why: $failure.message}, if: "$(failure.code in ['OVERLOAD', 'ARM_FAILED'])"}
        - {reconnect: {}, timeout: 1min, if: "$(failure.code in ['NO_REPLY', 'CONNECTION_LOST'])"}
    recover:
      any:
        name: call the operator
        sequence:
          - ask:
              question: "The robot cannot go on: $failure.message. Look again, or stop?"
              choices: [look, stop]
              default: stop
            save: answer
          - {fail: $failure, if: $(answer == 'stop')}
          - drop_plan

  recognition:
    - start_looking
    - repeat: {until: scans_agree, times: 10, do: {scan: {}, timeout: 2min}}
      recover: {EXHAUSTED: succeed}   # confirm_racks then names the holes
    - confirm_racks

  learn_goal:
    - {read_pattern: {}, save: pattern}
    - ask:
        question: "The fuller rack shows $pattern. Arrange the other one so?"
        choices: [arrange, stop]
        default: arrange
      save: answer
    - {stop: {why: the pattern was refused}, if: $(answer == 'stop')}
    - adopt_goal: $pattern

  # The paper's three levels, with its backward updates. Nothing moves until every move has its motion.
  combined_planning:
    sequence:
      - plan_moves: $search         # from the move that failed, or failing that from the start
        save: moves
        timeout: 5min
        retry: {attempts: 2, only: [NOTHING_CAN_MOVE, UNSOLVABLE, BUDGET_SPENT], between: drop_plan}
        recover:
          TOO_FEW_HOLES:            # a misread tube may be the one too many
            - {fail: $failure, if: {not: has_suspect}}
            - {plan_to_feel: $search, save: moves, timeout: 5min}
      - for_each:
          in: $moves
          as: move
          do:
            sequence:
              - {find_grasps: $move, save: grasps, timeout: 1min}
              - name: next grasp
                try_each:
                  in: $grasps
                  as: grasp
                  only: NO_MOTION
                  do: {plan_motion: {move: $move, grasp: $grasp, lift: $lift}, timeout: 2min}
            recover:
              NO_GRASP: &no_grasp_left [{rule_out: $move}, {fail: $failure}]
              NO_MOTION: *no_grasp_left
    retry:
      attempts: 100
      only: [NO_GRASP, NO_MOTION]
      between: {name: re-explore, set: {re_explorations: $(re_explorations + 1)}}

  execution:                        # a real arm may be set to move many times slower than planned
    - {open_fingers: {}, timeout: 30s}
    - {reach: {}, timeout: 10min}
    - {grip: {}, timeout: 30s}
    - {lift_tube: {}, timeout: 10min}
    - {confirm_grip: {}, timeout: 30s}
    - {carry: {}, timeout: 10min}
    - {let_go: {}, timeout: 30s}
    - {leave: {}, timeout: 10min}

  # From any state, to an empty hand at home. After a move that went well, there is nothing to do.
  let_go_safely:
    - if: may_hold_tube
      sequence:
        - {confirm_grip: {}, timeout: 30s}
        - {set_down: {}, timeout: 10min}
        - {let_go: {}, timeout: 30s}
      recover: {SLIPPED: succeed}
    - {withdraw: {}, timeout: 10min}

  # The question has no default, so a real arm never restarts unattended.
  restart_arm:
    params: {why: required}
    do:
      - if: needs_operator
        sequence:
          - ask:
              question: "The arm stopped ($why). Clear the cause, but move no rack. May it move again?"
              choices: [move, stop]
            save: answer
          - {stop: {why: $why}, if: $(answer == 'stop')}
      - {reset_arm: {}, timeout: 1min}

  stop:
    params: {why: required}
    do: {fail: {code: STOPPED_BY_OPERATOR, message: $why, fatal: true}}
