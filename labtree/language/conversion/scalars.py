"""Converts numbers, text, truth values, durations, codes and choices."""

from __future__ import annotations

import enum
import math
import numbers
import re
from pathlib import PurePath
from typing import Any

from labtree.failure import is_code
from labtree.language.conversion.mismatch import Converter, Mismatch
from labtree.language.problems import hint, shown

_DURATION = re.compile(r"\s*((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)\s*(ms|s|min|h)?\s*")
_UNITS = {"ms": (1, 1000), "s": (1, 1), None: (1, 1), "min": (60, 1), "h": (3600, 1)}
_BOOLEAN_WORDS = {"yes": True, "on": True, "true": True, "no": False, "off": False, "false": False}
_DIGITS = re.compile(r"[-+]?[0-9]+(\.[0-9]+)?")
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9]+,[0-9]+\s*[a-z]*")


def to_duration(value: Any) -> float:
    seconds = math.nan
    if _is_number(value) and value >= 0:
        seconds = to_float(value)
    elif isinstance(value, str) and (match := _DURATION.fullmatch(value)):
        times, divisor = _UNITS[match[2]]
        seconds = float(match[1]) * times / divisor
    if not 0 <= seconds < math.inf:
        raise Mismatch("a duration such as 500ms, 2s, 1.5min or 1h", value, _about_commas(value))
    return seconds


def to_code(value: Any) -> str:
    code = value.value if isinstance(value, enum.Enum) else value
    if not is_code(code):
        advice = f" Did you mean '{code.upper()}'?" if isinstance(code, str) and is_code(code.upper()) else ""
        raise Mismatch("an UPPER_SNAKE failure code", value, advice)
    return str(code)


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) or (isinstance(value, numbers.Real) and not isinstance(value, bool))


def to_float(value: Any) -> float:
    try:
        if _is_number(value) and not math.isnan(value):  # which would pass every `if depth > limit`
            return float(value)
    except OverflowError:
        pass
    raise Mismatch("a number", value, _about_text(value))


def to_int(value: Any) -> int:
    if _is_number(value) and (isinstance(value, numbers.Integral) or float(value).is_integer()):
        return int(value)
    raise Mismatch("a whole number", value, _about_text(value))


def to_bool(value: Any) -> bool:
    if isinstance(value, bool) or type(value).__name__ in ("bool", "bool_"):  # also numpy's
        return bool(value)
    if isinstance(value, str) and value.lower() in _BOOLEAN_WORDS:
        return _BOOLEAN_WORDS[value.lower()]
    raise Mismatch("true or false", value)


def to_str(value: Any) -> str:
    if isinstance(value, str):
        return value
    if _is_number(value) or isinstance(value, PurePath):
        return str(value)
    raise Mismatch("text", value)


def one_of(meanings: list[tuple[Any, Any]]) -> Converter:
    spellings = list(dict.fromkeys(shown(spelling) for spelling, _ in meanings))
    expected = spellings[0] if len(spellings) == 1 else f"one of {', '.join(spellings)}"

    def choose(value: Any) -> Any:
        if value is None or isinstance(value, (str, numbers.Real, enum.Enum)):
            for spelling, meaning in meanings:
                if value == spelling and isinstance(value, bool) == isinstance(spelling, bool):
                    return meaning
        words = [spelling for spelling, _ in meanings if isinstance(spelling, str)]
        raise Mismatch(expected, value, hint(value, words) if isinstance(value, str) else "")

    return choose


def _about_commas(value: Any) -> str:
    has_comma = isinstance(value, str) and _DECIMAL_COMMA.fullmatch(value)
    return " A number has a decimal point and no commas." if has_comma else ""


def _about_text(value: Any) -> str:
    if isinstance(value, str) and _DIGITS.fullmatch(value):
        return " That is text: leave out the quotes, or use int() or float()."
    return _about_commas(value)
