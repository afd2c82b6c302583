"""The leaves of the mosquito dissection line, and the two devices that hold what its controller knows."""

from labtree.behaviours.mosquito.checks import (
    confirm_gland_gone,
    confirm_gland_out,
    confirm_head_off,
    confirm_picked,
    confirm_placed,
)
from labtree.behaviours.mosquito.cleaners import clean_gripper, clean_slot, raise_slot_cleaner
from labtree.behaviours.mosquito.dissector import (
    approach,
    decapitate,
    drag_into_slot,
    find_mosquito,
    find_neck,
    home_robot,
    jiggle,
    let_go,
    open_blades,
    pick,
    place,
    raise_gripper,
    reseat,
)
from labtree.behaviours.mosquito.extractor import collect, raise_squeezer, retract_collector, squeeze
from labtree.behaviours.mosquito.ledger import Ledger
from labtree.behaviours.mosquito.links import reconnect_robot, reconnect_table, reconnect_tools
from labtree.behaviours.mosquito.table import (
    home_table,
    mark_slot,
    open_record,
    slot_is,
    table_is_drained,
    turn_table,
)
from labtree.behaviours.mosquito.workcell import Workcell

__all__ = [
    "Ledger",
    "Workcell",
    "approach",
    "clean_gripper",
    "clean_slot",
    "collect",
    "confirm_gland_gone",
    "confirm_gland_out",
    "confirm_head_off",
    "confirm_picked",
    "confirm_placed",
    "decapitate",
    "drag_into_slot",
    "find_mosquito",
    "find_neck",
    "home_robot",
    "home_table",
    "jiggle",
    "let_go",
    "mark_slot",
    "open_blades",
    "open_record",
    "pick",
    "place",
    "raise_gripper",
    "raise_slot_cleaner",
    "raise_squeezer",
    "reconnect_robot",
    "reconnect_table",
    "reconnect_tools",
    "reseat",
    "retract_collector",
    "slot_is",
    "squeeze",
    "table_is_drained",
    "turn_table",
]
