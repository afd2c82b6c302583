"""The record of a run, in MCAP. `recorder` writes one, `reader` reads one, and `store` keeps them."""
