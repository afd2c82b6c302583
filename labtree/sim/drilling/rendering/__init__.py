"""Images of the specimen, and training the networks on the simulator. Needs the extra `vision`."""
