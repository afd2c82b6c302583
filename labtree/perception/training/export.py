"""Moves weights between torch and ONNX, so that one file serves both to run and to fine-tune."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from pathlib import Path

import onnx
import torch

from labtree.perception.model import BadModel, Model

OPSET = 17


def save_onnx(
    network: torch.nn.Module,
    inputs: Mapping[str, torch.Tensor],
    path: Path,
    *,
    free_axes: Mapping[str, list[int]] | None = None,
    metadata: Mapping[str, str] | None = None,
) -> None:
    """`inputs` are samples of the arguments of `forward`; `free_axes` are those whose length may differ."""
    with warnings.catch_warnings():
        # The tracing exporter is deprecated, but it alone needs no further package.
        warnings.simplefilter("ignore", DeprecationWarning)
        torch.onnx.export(
            network.eval(),
            tuple(inputs.values()),
            path,
            input_names=list(inputs),
            dynamic_axes={
                name: {axis: f"{name}_{axis}" for axis in axes} for name, axes in (free_axes or {}).items()
            },
            opset_version=OPSET,
            do_constant_folding=False,  # keeps the names of the parameters; onnxruntime folds on loading
            dynamo=False,
        )
    model = onnx.load(path)
    onnx.helper.set_model_props(model, dict(metadata or {}))
    onnx.save(model, path)


def load_onnx(network: torch.nn.Module, path: Path) -> None:
    """Set the parameters of `network` from a file that `save_onnx` wrote."""
    Model(path)  # explains a missing or damaged file
    graph = onnx.load_model_from_string(path.read_bytes()).graph
    stored = {tensor.name: torch.tensor(onnx.numpy_helper.to_array(tensor)) for tensor in graph.initializer}
    for node in graph.node:
        if node.op_type == "Identity" and node.input[0] in stored:  # equal parameters are stored once
            stored[node.output[0]] = stored[node.input[0]]
    for name, tensor in network.state_dict().items():
        if name.endswith("num_batches_tracked"):
            continue
        if name not in stored or stored[name].shape != tensor.shape:
            raise BadModel(f"{path}: these weights are for another network: '{name}' does not match")
        tensor.copy_(stored[name])
