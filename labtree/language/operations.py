"""What expressions can do to values. Each operation refuses a result beyond the limits before making it."""

from __future__ import annotations

import inspect
import operator
import types
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from labtree.language import limits
from labtree.language.problems import hint, shown

_COLLECTIONS = (list, tuple, set, frozenset, dict)
_BITS_IN_AN_ITEM = 64
_REPEATABLE = (str, bytes, list, tuple)
# Their public fields lead to the interpreter's own state.
_INTERNALS = (
    types.ModuleType,
    types.FrameType,
    types.CodeType,
    types.TracebackType,
    types.GeneratorType,
    types.CoroutineType,
    types.AsyncGeneratorType,
)


class Refused(Exception):
    """An operation that expressions do not allow, explained in full."""


def bounded(value: Any) -> Any:
    """`value`, unless it is too large or too deep."""
    _require_size(size_of(value))
    return value


def gathered(parts: Iterable[Any]) -> list[Any]:
    """Takes `parts` one by one, so that many large ones are refused before they fill the memory."""
    taken, size = [], 0
    for part in parts:
        size += 1 if type(part) is float else max(1, size_of(part))
        _require_size(size)
        taken.append(part)
    return taken


def size_of(value: Any) -> int:
    size = 0
    level = [value]
    for _ in range(limits.VALUE_DEPTH):
        inner: list[Any] = []
        for each in level:
            if isinstance(each, (str, bytes)):
                size += len(each)
            elif isinstance(each, int):
                size += each.bit_length() // _BITS_IN_AN_ITEM
            elif isinstance(each, _COLLECTIONS):
                size += len(each)
                _require_size(size)
                inner += each
                if isinstance(each, dict):
                    inner += each.values()
        if not inner:
            return size
        level = inner
    raise Refused(f"the result is nested deeper than the limit of {limits.VALUE_DEPTH} levels")


def _require_size(size: int) -> None:
    if size > limits.VALUE_ITEMS:
        raise Refused(f"the result is over the limit of {limits.VALUE_ITEMS:,} items or characters")


def _require_bits(bits: int) -> None:
    if bits > limits.INTEGER_BITS:
        raise Refused(f"the result is over the limit of {limits.INTEGER_BITS:,} bits for a whole number")


def add(left: Any, right: Any) -> Any:
    if isinstance(left, _REPEATABLE) and isinstance(right, _REPEATABLE):
        _require_size(len(left) + len(right))
    result = left + right
    if isinstance(result, int):
        _require_bits(result.bit_length())
    return result


def multiply(left: Any, right: Any) -> Any:
    if isinstance(left, int) and isinstance(right, int):
        _require_bits(left.bit_length() + right.bit_length())
    for items, times in ((left, right), (right, left)):
        if isinstance(items, _REPEATABLE) and hasattr(times, "__index__"):
            _require_size(size_of(items) * operator.index(times))
    return left * right


def power(base: Any, exponent: Any) -> Any:
    if isinstance(base, int) and isinstance(exponent, int):
        _require_bits((abs(base).bit_length() - 1) * exponent)
    try:
        result = base**exponent
    except OverflowError:
        raise Refused("the result is too large for a number") from None
    if isinstance(result, complex):
        raise Refused(f"{base} ** {exponent} is no real number")
    return result


def remainder(left: Any, right: Any) -> Any:
    if isinstance(left, (str, bytes)):
        raise Refused("% does not format text: put references in the text, as in `$(round(x, 2)) mm`")
    return left % right


def field(value: Any, name: str) -> Any:
    """A public attribute, or an entry of a mapping."""
    if isinstance(value, Mapping):
        if name in value:
            return value[name]
    elif not isinstance(value, _INTERNALS):
        try:
            found = getattr(value, name)
        except AttributeError:
            if hasattr(type(value), name):
                raise  # the field exists, and its property has a fault
        else:
            if inspect.isroutine(found):
                raise Refused(f"'{name}' is a method, and expressions call none: make it a property")
            return found
    known = map(str, value) if isinstance(value, Mapping) else (n for n in dir(value) if n[0] != "_")
    raise Refused(f"{shown(value)} has no field '{name}'.{hint(name, known)}".rstrip("."))


def item(owner: Any, index: Any) -> Any:
    try:
        return owner[index]
    except KeyError:
        known = map(str, owner) if isinstance(owner, Mapping) and isinstance(index, str) else ()
        raise Refused(
            f"{shown(owner)} has no key {shown(index)}.{hint(str(index), known)}".rstrip(".")
        ) from None
    except IndexError:
        raise Refused(f"{shown(owner)} has no item {shown(index)}; the first is 0") from None


def _range(*bounds: int) -> list[int]:
    numbers = range(*bounds)
    _require_size(len(numbers[: limits.VALUE_ITEMS + 1]) * (1 + size_of(max(bounds, key=abs))))
    return list(numbers)


def _round(number: Any, digits: int | None = None) -> Any:
    if digits is not None:
        _require_bits(abs(digits))
    return round(number, digits)


def _int(value: Any = 0, *base: int) -> int:
    if isinstance(value, str):
        _require_bits(len(value))  # converting takes quadratic time
    number = int(value, *base)
    _require_bits(number.bit_length())
    return number


def _sum(numbers: Any, start: Any = 0) -> Any:
    if isinstance(start, _REPEATABLE):
        raise Refused("sum adds numbers; join lists with +")
    return sum(numbers, start)


def text_of(value: Any = "") -> str:
    return value if isinstance(value, str) else str(bounded(value))


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "len": len,
    "min": min,
    "max": max,
    "abs": abs,
    "round": _round,
    "sum": _sum,
    "any": any,
    "all": all,
    "range": _range,
    "int": _int,
    "float": float,
    "str": text_of,
}
