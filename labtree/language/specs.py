"""The immutable description of a tree. A modifier is a spec that wraps another."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, NamedTuple

from labtree.language.problems import Position
from labtree.language.signatures import LeafType
from labtree.language.values import Value


class Word(NamedTuple):
    """A name or a failure code, with its place."""

    text: str
    at: Position


@dataclass(frozen=True, eq=False, repr=False)
class Spec:
    at: Position

    def parts(self) -> list[tuple[str, Spec]]:
        """The specs directly inside this one, each with its role. The ordinary role is ''."""
        return []

    def values(self) -> Iterator[Value]:
        """The values that this spec itself evaluates."""
        kind: type = type(self)
        for name in _value_fields(kind):
            content = getattr(self, name)
            if isinstance(content, Value):
                yield content
            elif content is not None:
                yield from content.values()


@cache
def _value_fields(kind: type) -> list[str]:
    return [field.name for field in fields(kind) if "Value" in str(field.type)]


class Invalid(Spec):
    """Stands where a problem was reported, so that checking can go on around it."""


@dataclass(frozen=True, eq=False, repr=False)
class LeafCall(Spec):
    leaf: LeafType
    arguments: Mapping[str, Value]
    devices: Mapping[str, Value]
    """The device parameters for which the tree names a device."""
    save: str | None


@dataclass(frozen=True, eq=False, repr=False)
class SubtreeCall(Spec):
    name: str
    arguments: Mapping[str, Value]
    save: str | None


class Succeed(Spec):
    pass


@dataclass(frozen=True, eq=False, repr=False)
class Fail(Spec):
    code: Value
    """A code, or a whole failure to pass on."""
    message: Value | None = None
    data: Value | None = None
    fatal: Value | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Check(Spec):
    that: Value
    code: Value | None = None
    message: Value | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Set(Spec):
    assignments: Mapping[Word, Value]


@dataclass(frozen=True, eq=False, repr=False)
class Log(Spec):
    text: Value


@dataclass(frozen=True, eq=False, repr=False)
class Sleep(Spec):
    duration: Value


@dataclass(frozen=True, eq=False, repr=False)
class WaitUntil(Spec):
    condition: Spec

    def parts(self) -> list[tuple[str, Spec]]:
        return [("until", self.condition)]


@dataclass(frozen=True, eq=False, repr=False)
class Ask(Spec):
    question: Value
    choices: Value | None
    default: Value | None
    save: str | None


@dataclass(frozen=True, eq=False, repr=False)
class Composite(Spec):
    children: tuple[Spec, ...]

    def parts(self) -> list[tuple[str, Spec]]:
        return [("", child) for child in self.children]


class Sequence(Composite):
    pass


@dataclass(frozen=True, eq=False, repr=False)
class Fallback(Composite):
    only: tuple[Word, ...] | None = None
    reactive: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Parallel(Composite):
    need: Value


@dataclass(frozen=True, eq=False, repr=False)
class Switch(Spec):
    value: Value
    cases: tuple[tuple[Any, Spec], ...]
    default: Spec | None

    def parts(self) -> list[tuple[str, Spec]]:
        cases = [(f"case {label}", case) for label, case in self.cases]
        return cases + ([("default", self.default)] if self.default else [])


@dataclass(frozen=True, eq=False, repr=False)
class Wrapper(Spec):
    child: Spec

    def parts(self) -> list[tuple[str, Spec]]:
        return [("", self.child)]


class Not(Wrapper):
    pass


@dataclass(frozen=True, eq=False, repr=False)
class Repeat(Wrapper):
    times: Value | None
    until: Spec | None

    def parts(self) -> list[tuple[str, Spec]]:
        return [*([("until", self.until)] if self.until else []), ("", self.child)]


@dataclass(frozen=True, eq=False, repr=False)
class Each(Wrapper):
    items: Value
    variable: str


class ForEach(Each):
    pass


@dataclass(frozen=True, eq=False, repr=False)
class TryEach(Each):
    only: tuple[Word, ...] | None


class Modifier(Wrapper):
    """`at` is the place of the modifier's own key."""


@dataclass(frozen=True, eq=False, repr=False)
class Verify(Modifier):
    check: Spec

    def parts(self) -> list[tuple[str, Spec]]:
        return [("", self.child), ("verify", self.check)]


@dataclass(frozen=True, eq=False, repr=False)
class Timeout(Modifier):
    duration: Value
    is_max_time: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Retry(Modifier):
    attempts: Value
    """Infinite for `forever`."""
    only: tuple[Word, ...] | None = None
    between: Spec | None = None
    delay: Value | None = None
    backoff: Value | None = None

    def parts(self) -> list[tuple[str, Spec]]:
        return [("", self.child), *([("between", self.between)] if self.between else [])]


@dataclass(frozen=True, eq=False, repr=False)
class Recover(Modifier):
    handlers: tuple[tuple[Word, Spec], ...]
    """By code, or by the word `any`."""

    def parts(self) -> list[tuple[str, Spec]]:
        return [("", self.child), *((f"recover {code.text}", handler) for code, handler in self.handlers)]


@dataclass(frozen=True, eq=False, repr=False)
class Guard(Modifier):
    condition: Spec

    def parts(self) -> list[tuple[str, Spec]]:
        return [("guard", self.condition), ("", self.child)]


@dataclass(frozen=True, eq=False, repr=False)
class Always(Modifier):
    steps: tuple[Spec, ...]

    def parts(self) -> list[tuple[str, Spec]]:
        return [("", self.child), *(("always", step) for step in self.steps)]


@dataclass(frozen=True, eq=False, repr=False)
class Lock(Modifier):
    name: Value


@dataclass(frozen=True, eq=False, repr=False)
class If(Modifier):
    condition: Spec

    def parts(self) -> list[tuple[str, Spec]]:
        return [("if", self.condition), ("", self.child)]


@dataclass(frozen=True, eq=False, repr=False)
class Marked(Wrapper):
    """What belongs to a node together with all its modifiers. It becomes no node of its own."""

    label: str | None
    saves: Word | None


@dataclass(frozen=True, eq=False, repr=False)
class Subtree:
    name: str
    at: Position
    params: Mapping[str, Value | None]
    """Their defaults; None where one is required."""
    body: Spec
    returns: Value | None


CONDITION_ROLES = frozenset(("if", "guard", "until"))


def assigned_in(spec: Spec) -> dict[str, Position]:
    """The names that `set` and `save` assign in `spec`, not counting the subtrees that it calls."""
    found: dict[str, Position] = {}
    pending = [spec]
    while pending:
        current = pending.pop()
        if isinstance(current, Set):
            found.update(current.assignments.keys())
        elif isinstance(current, Marked) and current.saves:
            found[current.saves.text] = current.saves.at
        pending += [part for _, part in current.parts()]
    return found
