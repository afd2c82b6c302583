"""Training and scoring the two networks. Only `image_network`, `force_network` and `fitting` need torch."""
