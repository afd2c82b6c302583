"""A recorded run that can be shown as it stood at any time."""

from __future__ import annotations

import bisect
import itertools
from collections.abc import Sequence
from concurrent.futures import Future
from typing import Any

from labtree import events
from labtree.views.description import outline_of
from labtree.views.live.connection import Message
from labtree.views.live.scene import Scene

_MARKED = (events.Retrying, events.Recovering, events.Stopping)
_MOST_MARKS = 2000


class Recording:
    def __init__(
        self, description: dict[str, Any], recorded: Sequence[events.Event], panels: dict[str, str]
    ) -> None:
        self.description, self.events, self.panels = description, recorded, panels
        self.outline = outline_of(description)
        # Threads stamp their events before they queue them, so a time may be a little out of order.
        self.times = list(itertools.accumulate((event.time for event in recorded), max))
        self.length = self.times[-1] if self.times else 0.0
        marks = [time for event, time in zip(recorded, self.times, strict=True) if isinstance(event, _MARKED)]
        self.marks = sorted(set(marks))[-_MOST_MARKS:]


class Replay:
    """One page's place in a recording. It begins at the end."""

    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self.description, self.panels = recording.description, recording.panels
        self.scene = Scene(recording.outline)
        self._applied = 0
        self._seek(recording.length)

    @property
    def trouble(self) -> str:
        is_cut = self._applied == len(self.recording.events) and not self.scene.state.finished
        return "The journal ends here, before the run did. The tree shows what was running." if is_cut else ""

    def control(self, request: Message) -> Future[Message]:
        reply: Future[Message] = Future()
        match request:
            case {"do": "seek", "time": int(time) | float(time)}:
                self._seek(max(0, min(time, self.recording.length)))
                reply.set_result({"value": None})
            case _:
                reply.set_result({"error": "this is a replay, so nothing can be controlled"})
        return reply

    def _seek(self, time: float) -> None:
        if time < self.scene.state.time:
            self.scene, self._applied = Scene(self.recording.outline), 0
        end = bisect.bisect_right(self.recording.times, time)
        self.scene.apply(self.recording.events[self._applied : end], time)
        self._applied = end
