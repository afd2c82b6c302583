"""How Baxter's arms follow a puppet: its limits, mirroring, and motion at a limited speed."""
