"""A tree with its leaves, rig and settings, read and checked: all that the engine needs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from labtree.language.codes import Codes
from labtree.language.expansion import Placed
from labtree.language.faults import Fault
from labtree.language.problems import Problem
from labtree.language.rig import Rig
from labtree.language.signatures import LeafType
from labtree.language.specs import Subtree, Word
from labtree.language.values import Value
from labtree.outline import Outline


@dataclass(frozen=True, eq=False)
class Workflow:
    name: str
    description: str
    files: tuple[str, ...]
    """The inherited tree files, then the tree's own."""
    root_locals: tuple[str, ...]
    """The names that the main tree assigns."""
    nodes: tuple[Placed, ...]
    outline: Outline
    """The entries of `nodes`."""
    subtrees: Mapping[str, Subtree]
    params: Mapping[str, Any]
    vars: Mapping[str, tuple[Word, Value]]
    """By the name that references use: the name as written, and the first value."""
    leaves: Mapping[str, LeafType]
    """All that are loaded, whether the tree calls them or not."""
    rig: Rig
    is_virtual: bool
    poll: float
    grace: float
    faults: tuple[Fault, ...]
    unhandled: Codes
    warnings: tuple[Problem, ...]
