"""`labtree trials`: measures trees over many seeds."""
