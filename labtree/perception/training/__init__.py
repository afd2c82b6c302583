"""What the trainers of all workflows share. Only `loop` and `export` need torch."""

from labtree.perception.training.trainer import BadData, Job, Score, Trainer, positive

__all__ = ["BadData", "Job", "Score", "Trainer", "positive"]
