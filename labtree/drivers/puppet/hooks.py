"""Functions that are called when something happens."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Generic, ParamSpec

Arguments = ParamSpec("Arguments")


class Hook(Generic[Arguments]):
    """Its listeners run on the event loop, and must be quick."""

    def __init__(self) -> None:
        self._listeners: list[Callable[Arguments, object]] = []

    @contextmanager
    def calling(self, listener: Callable[Arguments, object]) -> Iterator[None]:
        self._listeners = [*self._listeners, listener]
        try:
            yield
        finally:
            self._listeners = [each for each in self._listeners if each is not listener]

    def fire(self, *arguments: Arguments.args, **named: Arguments.kwargs) -> None:
        for listener in self._listeners:
            listener(*arguments, **named)
