"""A link with delay, jitter and loss."""

from __future__ import annotations

import asyncio
import heapq
import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

from labtree import Context, Duration, Range
from labtree.drivers.bilateral.channel import Channel, Side
from labtree.planners.bilateral.messages import Message
from labtree.sim.bilateral.world import World


@dataclass(frozen=True)
class Outage:
    """It begins `at` this long after the first engagement."""

    at: Duration
    lasts: Duration
    delay: Duration | None = None
    """Messages take this long. Without it, they are lost."""


class SimLink(Channel):
    """Each message takes `delay`, one way, and up to `jitter` more. So one may overtake another."""

    def __init__(
        self,
        context: Context,
        world: World,
        delay: Duration = 0.0,
        jitter: Duration = 0.002,
        loss: Annotated[float, Range(0, 1)] = 0.01,
        outages: Sequence[Outage] = (),
    ) -> None:
        super().__init__()
        self._world = world
        self._delay, self._jitter, self._loss, self._outages = delay, jitter, loss, outages
        self._random = random.Random(context.seed).random
        self._now = asyncio.get_running_loop().time
        self._under_way: dict[Side, list[tuple[float, int, Message]]] = {"console": [], "patient": []}
        self._count = 0
        world.referee.outages = [
            (each.at + delay, each.at + each.lasts) for each in outages if not each.delay
        ]

    def send(self, to: Side, message: Message) -> None:
        delay: float | None = self._delay
        for outage in self._outages:
            if 0 <= self._world.session_time - outage.at < outage.lasts:
                delay = outage.delay
        if delay is not None and self._random() >= self._loss:
            self._count += 1
            due = self._now() + delay + self._jitter * self._random()
            heapq.heappush(self._under_way[to], (due, self._count, message))

    def receive(self, at: Side) -> list[Message]:
        under_way, now, arrived = self._under_way[at], self._now() + 1e-9, []
        while under_way and under_way[0][0] <= now:
            arrived.append(heapq.heappop(under_way)[2])
        return arrived
