labtree: 1
name: mosquito
description: The paper's mosquito line, with a camera check and a recovery for each step that lacked them
extends: mosquito-paper

amend:
  place:
    verify: confirm_placed
    retry:
      attempts: 4
      only: FAILED_PLACE
      between: {name: back out, sequence: [drag_into_slot, {find_neck: {}, save: neck}], timeout: 10s}

  decapitate:
    verify: confirm_head_off
    retry: {attempts: 5, only: FAILED_DECAPITATE, between: {reseat: {}, timeout: 10s}}

  squeeze:
    verify: confirm_gland_out
    retry: {attempts: 5, only: FAILED_SQUEEZE, between: {raise_squeezer: {}, timeout: 5s}}

  collect:
    verify: confirm_gland_gone
    retry: {attempts: 3, only: FAILED_EXTRACT}

  # A broken link to the motion controller costs the mosquito in hand, but not the run.
  dissector:
    recover:
      CONNECTION_LOST: &give_up {mark_slot: {at: dissector, status: UNKNOWN}}
      NO_REPLY: *give_up
  start_up:
    retry:
      attempts: 2
      only: &link_broke [CONNECTION_LOST, NO_REPLY, NOT_HOMED]
      between: {sequence: [reconnect_robot, reconnect_table], timeout: 30s}
  raise_gripper: &restore_robot
    retry:
      attempts: 2
      only: *link_broke
      between: {name: restore robot, sequence: [reconnect_robot, home_robot], timeout: 2min}
  clean_gripper: *restore_robot
  turn_table:
    retry:
      attempts: 2
      only: *link_broke
      between: {name: restore table, sequence: [reconnect_table, home_table], timeout: 2min}

  # If the tools' link breaks, it is restored so that they can be parked.
  open_blades: &restore_tools
    retry: {attempts: 2, only: [CONNECTION_LOST, NO_REPLY], between: {reconnect_tools: {}, timeout: 30s}}
  retract_collector: *restore_tools
  raise_squeezer: *restore_tools
  raise_slot_cleaner: *restore_tools
