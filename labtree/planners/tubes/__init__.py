"""Plans for arranging test tubes. This level needs only the core install."""
