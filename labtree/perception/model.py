"""Runs a trained network from its ONNX file."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labtree.extras import require
from labtree.perception.training import BadData


class BadModel(BadData):
    """A weights file cannot be used. The message names the file and the cause."""


class Model:
    """`run` blocks, and may be called from several threads at once."""

    def __init__(self, path: Path) -> None:
        onnxruntime = require("onnxruntime", "vision")
        options = onnxruntime.SessionOptions()
        # More threads gain little on networks this small, and would spin on the cores that control motion.
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.log_severity_level = 4  # errors come as exceptions
        try:
            content = path.read_bytes()
        except OSError as error:
            raise BadModel(f"{path}: cannot read these weights: {error.strerror}") from None
        try:
            self._session = onnxruntime.InferenceSession(content, options, ["CPUExecutionProvider"])
        except Exception as error:  # onnxruntime's errors share no narrower base
            raise BadModel(f"{path}: this is not an ONNX network, or it is damaged") from error
        self._inputs = [node.name for node in self._session.get_inputs()]
        self.metadata: dict[str, str] = self._session.get_modelmeta().custom_metadata_map

    def run(self, *inputs: NDArray[Any]) -> list[NDArray[np.float32]]:
        """The outputs for these inputs, both in the order of the network's `forward`."""
        return list(self._session.run(None, dict(zip(self._inputs, inputs, strict=True))))
