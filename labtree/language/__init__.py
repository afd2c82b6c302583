"""YAML in, a checked and immutable description with source positions out."""
