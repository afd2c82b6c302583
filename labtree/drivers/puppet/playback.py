"""A puppet that repeats what the puppet of an earlier run did."""

from __future__ import annotations

import asyncio
from collections import deque
from pathlib import Path
from typing import Any

from labtree import Context, Duration
from labtree.drivers.puppet.protocol import (
    ENCODER_STATES,
    GRIPPERS,
    JOINTS,
    ButtonState,
    GripperState,
    Heartbeat,
    JointState,
    Message,
)
from labtree.drivers.puppet.puppet import Puppet
from labtree.events import Dropped, Telemetry
from labtree.files import BadFile


class RecordedPuppet(Puppet):
    """Plays the readings of the device `source` in a `journal`, at their own pace, and ends the session.

    `side` is by default the recorded one. The recording waits while the tree is not connected to it.
    """

    simulated = True

    def __init__(
        self,
        context: Context,
        journal: Path,
        source: str = "puppet",
        side: str | None = None,
        stale_after: Duration = 0.3,
    ) -> None:
        recording = _read(journal, source)
        super().__init__(context, side or recording.side, None, stale_after)
        self._bursts, self._cut_short_by = recording.bursts, recording.cut_short_by
        self._playing: asyncio.Task[None] | None = None

    async def connect(self, deadline: float) -> None:
        if self.fault:
            await self._start_afresh()
        self._playing = self._playing or asyncio.create_task(self._play(), name="playback")
        await super().connect(deadline)

    async def confirm_limp(self, deadline: float) -> None:
        """A recording has no motors."""

    async def _attach(self) -> None:
        pass

    async def _detach(self) -> None:
        playing, self._playing = self._playing, None
        if playing:
            playing.cancel()
            await asyncio.wait([playing])

    def _send(self, frame: bytes) -> None:
        pass

    async def _play(self) -> None:
        shift = self._loop.time() - self._bursts[0][0] if self._bursts else 0
        while self._bursts:
            await asyncio.sleep(self._bursts[0][0] + shift - self._loop.time())
            if self.fault:
                return
            self._take(self._bursts.popleft()[1])
        if self._cut_short_by:
            self._context.log(f"playback ends before {self._cut_short_by}, which a puppet cannot repeat")
        self.end_session()


def _read(file: Path, source: str) -> _Recording:
    from labtree.views.journal.reader import Journal  # here, since it is slow to import

    recording = _Recording()
    for event in Journal(file).events():
        if isinstance(event, Dropped):  # a lost button press would turn every later one around
            raise BadFile(file, f"a part of it is missing after {event.time:.1f} s, so it cannot be played.")
        if not isinstance(event, Telemetry):
            continue
        if event.channel == "intervention":
            recording.cut_short_by = f"{event.value!s:.60} at {event.time:.1f} s"
            break
        try:
            recording.note(event, source)
        except (ValueError, LookupError, TypeError):
            raise BadFile(file, f"the {event.channel} at {event.time:.1f} s is not a puppet's.") from None
    if not recording.bursts:
        raise BadFile(file, f"it has no readings of a device '{source}'. Give the journal of a teleop run.")
    return recording


class _Recording:
    """It keeps only the presses that counted: one that the tree was not ready for must not count now."""

    def __init__(self) -> None:
        self.side = "R"
        self.bursts: deque[tuple[float, list[Message]]] = deque()
        self.cut_short_by = ""
        self._button = 0
        self._last_presses: dict[int, list[Message]] = {}

    def note(self, event: Telemetry, source: str) -> None:
        if event.channel == "press":
            if burst := self._last_presses.pop(event.value, None):
                burst[-1] = ButtonState(event.value)
        elif event.source == source and event.channel == "side":
            self.side = str(event.value)
        elif event.source == source and event.channel == "reading":
            self.bursts.append((event.time, burst := _messages(event.value)))
            if event.value["button"] != self._button:
                self._button = event.value["button"]
                self._last_presses[self._button] = burst


def _messages(reading: dict[str, Any]) -> list[Message]:
    joints = zip(JOINTS, reading["encoders"], reading["angles"], reading["voltages"], strict=True)
    messages: list[Message] = [
        *([Heartbeat()] if reading["heartbeat"] else []),
        *(
            JointState(joint, ENCODER_STATES.index(encoder), angle, voltage)
            for joint, encoder, angle, voltage in joints
            if encoder != "Unknown"
        ),
        *(GripperState(*each) for each in zip(GRIPPERS, reading["grippers"], strict=True)),
        ButtonState(0),
    ]
    if not all(message.is_possible() for message in messages):
        raise ValueError
    return messages
