"""Draws what the overhead cameras of the mosquito line would see. Lengths are in µm, as in `geometry`."""

from labtree.extras import require

require("cv2", "vision")
