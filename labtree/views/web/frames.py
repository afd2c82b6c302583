"""What one open page is sent: the run's fixed facts, then frames that hold only what has changed."""

from __future__ import annotations

import itertools
import os
from collections.abc import Mapping, Reversible
from typing import Any, TypeVar

from labtree.plain import plain
from labtree.views.live.connection import Message
from labtree.views.live.ending import ending
from labtree.views.live.remote import Remote
from labtree.views.live.rows import Row, RowState
from labtree.views.live.scene import Line, Scene
from labtree.views.live.series import Bucket
from labtree.views.live.timeline import Span, lanes_of
from labtree.views.text import last_step
from labtree.views.web.replay import Replay

Source = Remote | Replay
Numbered = TypeVar("Numbered", Line, Span, Bucket)

_FACTS = ("name", "description", "tree", "rig", "seed", "clock", "simulated", "params", "devices", "sources")


def facts(source: Source) -> Message:
    recording = source.recording if isinstance(source, Replay) else None
    scripts = enumerate(source.panels.items())
    return {
        **{name: source.description[name] for name in _FACTS},
        "rows": [_fixed(row) for row in source.scene.rows],
        "lanes": lanes_of(source.scene.state.outline),
        "panels": [{"device": name, "script": [i, os.path.basename(file)]} for i, (name, file) in scripts],
        "replay": recording and {"length": recording.length, "marks": recording.marks},
    }


class Frames:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._scene: Scene | None = None
        self._sent: dict[str, Any] = {}

    def next(self) -> Message:
        """Empty if there is no news."""
        scene = self._source.scene
        is_new = scene is not self._scene
        if is_new:
            self._scene, self._sent = scene, {}
        with scene.lock:
            frame = {**self._changed("whole", self._whole(scene)), **self._additions(scene)}
        return {"reset": True, **frame} if is_new else frame

    def _whole(self, scene: Scene) -> Message:
        state = scene.state
        progress, finished = state.progress(), state.finished
        return {
            "time": state.time,
            "phase": scene.phase,
            "isPaused": state.is_paused,
            "trouble": self._source.trouble,
            "progress": progress and [last_step(state.outline[progress.node].path), *progress[2:]],
            "variables": dict(state.variables),
            "locals": [[scope, name, value] for (scope, name), value in state.locals.items()],
            "devices": dict(state.devices),
            "questions": [asked._asdict() for asked in state.questions.values()],
            "faults": dict(scene.faults),
            "countedSince": scene.counted_since,
            "running": dict(scene.timeline.running),
            "ending": finished and ending(self._source.description, finished),
            "metrics": plain(finished.result.metrics) if finished and finished.result else {},
        }

    def _additions(self, scene: Scene) -> Message:
        rows = self._changed("rows", dict(enumerate(scene.row_states())))
        series = {
            key: self._newer(f"series {key}", buckets) for key, buckets in scene.series.channels.items()
        }
        additions = {
            "rows": {index: _live(row) for index, row in rows.items()},
            "calls": self._changed("calls", dict(scene.calls)),
            "log": [line._asdict() for line in self._newer("log", scene.log)],
            "spans": [span[1:] for span in self._newer("spans", scene.timeline.ended)],
            "telemetry": list(self._changed("telemetry", dict(scene.state.telemetry)).values()),
            "series": [[*key, [[b.time, dict(b.ranges)] for b in new]] for key, new in series.items() if new],
        }
        return {name: news for name, news in additions.items() if news}

    def _changed(self, name: str, now: Mapping[Any, Any]) -> dict[Any, Any]:
        before, self._sent[name] = self._sent.get(name, {}), now
        return {key: value for key, value in now.items() if key not in before or before[key] != value}

    def _newer(self, name: str, items: Reversible[Numbered]) -> list[Numbered]:
        last = self._sent.get(name, 0)
        newer = list(itertools.takewhile(lambda item: item.number > last, reversed(items)))[::-1]
        if newer:
            self._sent[name] = newer[-1].number
        return newer


def _fixed(row: Row) -> Message:
    top, core = row.node.top, row.node.core
    return {
        **{name: getattr(core, name) for name in ("kind", "label", "detail", "path", "file", "line")},
        "top": top.id,
        "core": core.id,
        "members": [entry.id for entry in row.members],
        "modifiers": [
            {"text": each.title, "file": each.file, "line": each.line} for each in row.node.modifiers
        ],
        "tags": row.node.tags,
        "role": top.role,
        "isRecovery": top.is_recovery,
        "isCondition": row.is_condition,
        "parent": row.parent,
        "depth": row.depth,
        "faults": row.faults,
    }


def _live(row: RowState) -> Message:
    return {
        **{name: getattr(row, name) for name in ("status", "since", "note", "attempts", "failures")},
        "failure": row.failure and {"text": str(row.failure), "path": row.failure.path},
        "hasBreakpoint": row.has_breakpoint,
    }
