"""`--set NAME=VALUE` and `--set DEVICE.OPTION=VALUE`, from the command line or from Python."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from labtree.language.conversion import Mismatch, to_bool, to_duration
from labtree.language.problems import Position, Problems, TreeError
from labtree.language.raw import Raw, Scalar, canonical, plain
from labtree.language.yamlfile import parse_yaml, scalar_value

Settings = Mapping[str, Any] | Iterable[str]
"""Python values by name, or `NAME=VALUE` texts whose values are YAML."""


@dataclass(frozen=True)
class Override:
    at: Position
    device: str
    """Empty for a parameter of the tree."""
    name: str
    value: Any = None
    typed: Raw | None = None
    """Set in place of `value` if it was given as text."""

    def data(self, as_text: bool = False) -> Any:
        return self.value if self.typed is None else plain(self.typed, as_text)

    def in_place_of(self, default: Any) -> Any:
        """The value for a parameter. Its default tells a slip such as `count=1O` from a meant value."""
        value = self.data()
        if value is None:
            return None
        if isinstance(default, bool):
            return to_bool(value)
        if isinstance(default, (int, float)) and (
            isinstance(value, bool) or not isinstance(value, numbers.Real)
        ):
            if isinstance(value, str) and value in ("forever", "all", "any", "first"):
                return value
            try:
                return to_duration(value)
            except Mismatch as mismatch:
                raise Mismatch("a number", value, mismatch.advice) from None
        if isinstance(default, (list, dict)) and isinstance(value, (str, int, float)):
            raise Mismatch(
                "a list, as in [a, b]" if isinstance(default, list) else "a mapping, as in {a: 1}", value
            )
        if isinstance(default, str) and isinstance(self.typed, Scalar) and not isinstance(value, bool):
            return value if str(value) == self.typed.text else self.typed.text  # 007 is not 7
        return value


def read_overrides(settings: Settings | None, problems: Problems) -> list[Override]:
    if isinstance(settings, Mapping):
        return [_override(str(name), value=value) for name, value in settings.items()]
    overrides = []
    for setting in [settings] if isinstance(settings, str) else settings or ():
        name, equals, text = setting.partition("=")
        at = Position(f"--set {name}")
        if not equals or not name:
            problems.error(at, "write NAME=VALUE or DEVICE.OPTION=VALUE.")
            continue
        try:
            overrides.append(_override(name.strip(), typed=_parsed(text, at, problems)))
        except TreeError as error:
            message = "a value that starts with a bracket or quote is YAML, such as [1, 2] or '[text'"
            problems.error(at, f"{message}, but {error.problems[0].message}")
    return overrides


def _override(name: str, value: Any = None, typed: Raw | None = None) -> Override:
    device, _, option = canonical(name).rpartition(".")
    return Override(Position(f"--set {name}"), device, option, value, typed)


def _parsed(text: str, at: Position, problems: Problems) -> Raw:
    if text.lstrip().startswith(("[", "{", '"', "'")):
        return parse_yaml(text, at.file, problems)
    value = scalar_value(text.strip()) if text.strip() else text
    return Scalar(at, text if isinstance(value, str) else value, text)
