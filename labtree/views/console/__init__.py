"""The terminal of `labtree watch`: `keyboard` gives keys to the `desk`, and `screen` draws it."""
