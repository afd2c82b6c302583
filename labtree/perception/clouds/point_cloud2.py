"""Reads ROS's sensor_msgs/PointCloud2."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from labtree.perception.clouds.cloud import BadCloud, Cloud, measured
from labtree.perception.clouds.records import Field, coordinates

_TYPES = dict(enumerate(("i1", "u1", "i2", "u2", "i4", "u4", "f4", "f8"), 1))


def from_point_cloud2(message: Mapping[str, Any]) -> Cloud:
    """The measured points of a message, given as a mapping. Raises `BadCloud`."""
    height, width, step, data = (message[key] for key in ("height", "width", "point_step", "data"))
    if not height * width:
        return np.zeros((0, 3), np.float32)
    row_step = message["row_step"] or width * step  # some publishers leave it out
    if height > 1 and row_step < width * step:
        raise BadCloud(f"its row_step of {row_step} is too short for {width} points of {step} bytes")
    needed = (height - 1) * row_step + width * step
    if len(data) < needed:
        raise BadCloud(f"its {width * height} points need {needed} bytes, but it has {len(data)}")
    fields = message["fields"]
    axes = []
    for index in coordinates([Field(field["name"], "", field["count"] or 1) for field in fields]):
        name, offset, datatype = (fields[index][key] for key in ("name", "offset", "datatype"))
        if datatype not in _TYPES:
            raise BadCloud(f"its field {name} has the unknown datatype {datatype}")
        kind = np.dtype((">" if message["is_bigendian"] else "<") + _TYPES[datatype])
        if offset + kind.itemsize > step:
            raise BadCloud(f"its field {name} ends beyond the point_step of {step}")
        axes.append(np.ndarray((height, width), kind, data, offset, (row_step, step)))
    return measured(*axes)
