"""The devices of the drilling workflow: their interfaces, and drivers for real ones."""
