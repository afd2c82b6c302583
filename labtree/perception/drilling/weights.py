"""Where the networks' weights are, and whether a file is the one that is meant."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

from labtree.perception.drilling.readings import SpecimenKind
from labtree.perception.model import BadModel, Model

Sense = Literal["image", "force"]

SHIPPED = Path(__file__).parent.parent / "weights" / "drilling"
PURPOSE_KEY = "labtree.purpose"


def purpose(kind: SpecimenKind, sense: Sense) -> str:
    return f"drilling {kind} {sense}"


def weights_in(folder: Path, kind: SpecimenKind, sense: Sense) -> Path:
    return folder / f"{kind}-{sense}.onnx"


def load(folder: Path | None, kind: SpecimenKind, sense: Sense) -> Model:
    """`folder` is one that `labtree train drilling` made. Raises `BadModel`."""
    file = weights_in(folder or SHIPPED, kind, sense)
    model = Model(file)
    if model.metadata.get(PURPOSE_KEY) != purpose(kind, sense):
        raise BadModel(f"{file}: this is not the {sense} network for drilling the {kind}")
    return model
