"""Many simulated runs of a tree: with injected faults, or over many seeds."""
