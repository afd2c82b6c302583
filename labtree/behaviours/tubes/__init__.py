"""The leaves of the tube workflow."""
