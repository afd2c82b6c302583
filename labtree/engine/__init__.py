"""Runs a description as py_trees nodes, and reports what happens as a stream of events."""
