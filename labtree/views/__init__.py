"""What people see of a tree or a run."""
