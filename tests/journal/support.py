import os
from datetime import datetime
from pathlib import Path

from labtree.views.journal.recorder import Recorder


def write_tree(text):
    Path("other.yaml").write_text(f"labtree: 1\nleaves: [lab.py]\n{text}", encoding="utf-8")
    return "other.yaml"


def recorder_of(run, path="a.mcap"):
    return Recorder(run, os.open(path, os.O_WRONLY | os.O_CREAT), datetime.now().astimezone())


def cells(rows, *keys):
    return [tuple(row[key] for key in keys) for row in rows]
