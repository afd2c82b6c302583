"""What `labtree train` asks of a workflow."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple


class BadData(ValueError):
    """The user's data cannot be trained on. Each problem names its file, its place there and its cause."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


class Score(NamedTuple):
    """One figure, measured on so many `examples` of `data` that training never saw."""

    data: str
    name: str
    value: float
    unit: str
    examples: int


def _silent(count: int, _: str) -> Iterable[int]:
    return range(count)


@dataclass(frozen=True)
class Job:
    out: Path
    """The file or folder to make. It takes the name that the user gave only if training succeeds."""
    data: tuple[Path, ...] = ()
    """The user's own data. Without any, train on the simulator."""
    fine_tune: bool = False
    """Start from trained weights: `weights` if given, else the shipped ones."""
    weights: Path | None = None
    steps: int | None = None
    """None leaves the number to the trainer."""
    seed: int = 0
    options: Namespace = field(default_factory=Namespace)
    """Holds the values of the trainer's own arguments."""
    track: Callable[[int, str], Iterable[int]] = _silent
    """`track(count, label)` is `range(count)` with a progress bar."""


class Trainer(ABC):
    """Register a subclass under the workflow's name in the entry point group `labtree.trainers`.

    Its docstring is its help. Import torch inside `train`, so that help and errors come at once.
    """

    suffix = ".onnx"
    """Of the default output. Empty for a workflow whose several networks go in a folder."""

    def add_arguments(self, parser: ArgumentParser) -> None:  # noqa: B027 (optional)
        """Add options beyond those of every `Job`."""

    @abstractmethod
    def train(self, job: Job) -> list[Score]:
        """Write `job.out`, and score that file. Raise `BadData` before the long work starts."""


def positive(kind: Callable[[str], float]) -> Callable[[str], float]:
    """An argparse type: `positive(int)` or `positive(float)`."""

    def number(text: str) -> float:
        value = kind(text)
        if not 0 < value < math.inf:
            raise ArgumentTypeError(f"must be above 0, not {text}")
        return value

    return number
