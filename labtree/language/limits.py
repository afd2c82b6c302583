"""Bounds on input, far above real use. They turn a runaway file into a quick refusal."""

FILE_BYTES = 4 * 1024 * 1024
YAML_DEPTH = 320
YAML_VALUES = 500_000  # with anchors expanded
EXTENDS_DEPTH = 50
TREE_DEPTH = 150  # with subtrees expanded; each modifier is a level
TREE_NODES = 100_000  # likewise
EXPRESSION_LENGTH = 2_000
VALUE_ITEMS = 1_000_000  # items and characters in an expression's result
VALUE_DEPTH = 100
INTEGER_BITS = 4_096
PROBLEMS = 1_000  # reported for one tree
