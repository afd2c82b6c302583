"""A small network that finds named points in an image, and what it takes to train and score it."""

from labtree.extras import require

require("cv2", "vision")
