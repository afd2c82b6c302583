"""`labtree faults`: injects faults all over a tree, and sees how it copes."""
