"""The trees that this package offers to labtree."""
