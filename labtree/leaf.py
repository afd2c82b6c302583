"""How Python functions become leaves, and the annotations that their parameters may carry."""

from __future__ import annotations

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar, overload

from labtree.failure import is_code

Function = TypeVar("Function", bound=Callable[..., Any])

KnownArguments = dict[str, Any]
"""Those of a call that are known before the run. In a list or mapping, `...` is a part that is not."""
CodesOfCall = Callable[[KnownArguments], Iterable[str] | None]
CheckOfCall = Callable[[KnownArguments], None]

DECLARATION = "_labtree_leaf"


@dataclass(frozen=True)
class Declaration:
    """What `@action` or `@condition` says about a function."""

    fails: tuple[str, ...] | None
    blocking: bool = False
    false_code: str | None = None  # set for conditions only
    codes_of_call: CodesOfCall | None = None
    check: CheckOfCall | None = None


@dataclass(frozen=True)
class Range:
    """Inclusive bounds of a number, as in `Annotated[float, Range(0, 4000)]`."""

    min: float | None = None
    max: float | None = None


class DurationMark:
    """Tells `Duration` from a plain float."""


Duration = Annotated[float, DurationMark]
"""Seconds, which YAML may also give as `500ms`, `2s`, `1.5min` or `1h`."""


class Context(ABC):
    """A leaf's or a device's line to the run. Its methods may be called from any thread."""

    seed: int
    """Derived from the run's seed and the name of the leaf or device."""

    @property
    def ros_version(self) -> Literal[1, 2] | None:
        """The one that `--ros` chose, for a device that then offers topics of its own."""
        return None

    @abstractmethod
    def log(self, text: str) -> None:
        """Add a line to the run's log."""

    @abstractmethod
    def emit(self, channel: str, value: Any) -> None:
        """Publish telemetry. Readers see `value` later, so do not change it afterwards."""

    @abstractmethod
    def set(self, name: str, value: Any) -> None:
        """Assign one of the file's `vars`."""


@overload
def action(function: Function, /) -> Function: ...
@overload
def action(
    *,
    fails: Iterable[str] | CodesOfCall | None = None,
    blocking: bool = False,
    check: CheckOfCall | None = None,
) -> Callable[[Function], Function]: ...
def action(
    function: Any = None, /, *, fails: Any = None, blocking: bool = False, check: CheckOfCall | None = None
) -> Any:
    """Make a function a leaf that does something.

    `fails` lists the codes that it may raise. With `blocking`, a plain function runs on a thread.

    Before the run, `check` gets each call's known arguments, and raises ValueError to refuse them. Where the
    codes depend on those arguments, `fails` may be a function of them that gives the codes, or None.
    """

    def declare(function: Function) -> Function:
        _require_function(function, "@action(fails=['SLIPPED'])")
        if blocking and inspect.iscoroutinefunction(function):
            raise TypeError(f"{function.__name__} is async, so it needs no thread: drop blocking=True")
        listed, of_call = (None, fails) if inspect.isroutine(fails) else (_codes(fails), None)
        setattr(function, DECLARATION, Declaration(listed, blocking, codes_of_call=of_call, check=check))
        return function

    return declare if function is None else declare(function)


@overload
def condition(function: Function, /) -> Function: ...
@overload
def condition(
    *, code: str = "CHECK_FAILED", fails: Iterable[str] | None = None
) -> Callable[[Function], Function]: ...
def condition(
    function: Any = None, /, *, code: str = "CHECK_FAILED", fails: Iterable[str] | None = None
) -> Any:
    """Make a function a leaf that answers a question at once.

    `code` is its failure when the answer is no. `fails` lists the codes it raises when it cannot tell.
    """

    def declare(function: Function) -> Function:
        _require_function(function, "@condition(code='DOOR_OPEN')")
        if inspect.iscoroutinefunction(function):
            raise TypeError(
                f"the condition {function.__name__} cannot be async: "
                "let it read what the device already knows, or make it an @action"
            )
        _codes([code])
        setattr(function, DECLARATION, Declaration(_codes(fails), false_code=code))
        return function

    return declare if function is None else declare(function)


def _require_function(function: Any, example: str) -> None:
    if not callable(function) or inspect.isclass(function):
        raise TypeError(f"a leaf is a function, not {function!r}; options are named, as in {example}")
    if inspect.isgeneratorfunction(function) or inspect.isasyncgenfunction(function):
        raise TypeError(f"{function.__name__} yields, so calling it would do nothing: return instead")


def _codes(codes: Iterable[str] | None) -> tuple[str, ...] | None:
    if codes is None:
        return None
    listed = (codes,) if isinstance(codes, str) else tuple(codes)
    for code in listed:
        if not is_code(code):
            raise ValueError(f"a failure code is UPPER_SNAKE, not {code!r}")
    return listed
