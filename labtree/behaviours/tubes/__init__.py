"""The leaves of the tube workflow, and the two devices that hold what its controller knows."""

from labtree.behaviours.tubes.board import Board
from labtree.behaviours.tubes.execution import (
    carry,
    confirm_grip,
    confirm_hand_is_empty,
    grip,
    leave,
    let_go,
    lift_tube,
    may_hold_tube,
    needs_operator,
    open_fingers,
    reach,
    reconnect,
    reset_arm,
    set_down,
    withdraw,
)
from labtree.behaviours.tubes.goal import (
    adopt_goal,
    goal_is_to_be_shown,
    is_arranged,
    read_pattern,
    set_goal,
    set_separation,
)
from labtree.behaviours.tubes.order import Order
from labtree.behaviours.tubes.planning import (
    drop_plan,
    find_grasps,
    has_plan,
    plan_motion,
    plan_moves,
    rule_out,
)
from labtree.behaviours.tubes.recognition import confirm_racks, scan, scans_agree, start_looking

__all__ = [
    "Board",
    "Order",
    "adopt_goal",
    "carry",
    "confirm_grip",
    "confirm_hand_is_empty",
    "confirm_racks",
    "drop_plan",
    "find_grasps",
    "goal_is_to_be_shown",
    "grip",
    "has_plan",
    "is_arranged",
    "leave",
    "let_go",
    "lift_tube",
    "may_hold_tube",
    "needs_operator",
    "open_fingers",
    "plan_motion",
    "plan_moves",
    "reach",
    "read_pattern",
    "reconnect",
    "reset_arm",
    "rule_out",
    "scan",
    "scans_agree",
    "set_down",
    "set_goal",
    "set_separation",
    "start_looking",
    "withdraw",
]
