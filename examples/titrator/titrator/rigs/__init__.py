"""The rigs that this package offers to labtree."""
