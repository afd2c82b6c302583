"""A package, for the module forms of `leaves` and `driver`."""
