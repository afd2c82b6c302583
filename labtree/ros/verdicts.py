"""The `codes` argument: which values of a reply's fields mean success, and which a failure code."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from labtree.failure import Failure, is_code
from labtree.language.problems import shown
from labtree.ros.dialect import Dialect
from labtree.ros.messages import Message, field_of, to_field, to_plain

Codes = Mapping[str, Mapping[Any, Any]]

OK = "ok"
UNLISTED = "BAD_RESULT"


def codes_in(codes: Any) -> list[str] | None:
    """The failure codes that `codes` can give, or None if that is not known before the run."""
    if not codes:
        return []
    if not isinstance(codes, Mapping) or not all(isinstance(table, Mapping) for table in codes.values()):
        return None
    meanings = [meaning for table in codes.values() for meaning in table.values()]
    return None if ... in meanings else [*filter(is_code, meanings), UNLISTED]


def check_meanings(codes: Codes) -> None:
    for path, table in _known(codes).items():
        for value, meaning in table.items():
            if meaning not in (OK, ...) and not is_code(meaning):
                raise ValueError(
                    f"in codes, {shown(value)} must mean {OK} or an UPPER_SNAKE code, not {shown(meaning)}."
                )
        if OK not in table.values() and ... not in table.values():
            raise ValueError(f"codes must say which value of {path} is success, as in `0: {OK}`.")


class Verdicts:
    """`codes`, checked against the reply's class."""

    def __init__(self, dialect: Dialect, reply_class: Any, codes: Codes, what: str) -> None:
        check_meanings(codes)
        self._tables: dict[str, dict[Any, str]] = {}
        for path, table in _known(codes).items():
            owner, where = reply_class, f"in codes, the {what}"
            *outer, name = path.split(".")
            for step in outer:
                field = field_of(dialect, owner, step, where)
                if field.is_list or isinstance(field.item, str):
                    raise ValueError(f"{where}.{step} has no fields.")
                owner, where = field.item, f"{where}.{step}"
            field = field_of(dialect, owner, name, where)
            if field.is_list or not isinstance(field.item, str):
                raise ValueError(f"{where}.{name} is not one number, text or bool. Name a field that is.")
            self._tables[path] = {
                to_plain(dialect, field, to_field(dialect, owner, name, value, where)): meaning
                for value, meaning in table.items()
            }

    def failure(self, server: str, reply: Message, unlisted: str | None = UNLISTED) -> Failure | None:
        """For the first field whose value has a code, else for the first whose value is not listed."""
        found = []
        for path, table in self._tables.items():
            value: Any = reply
            for step in path.split("."):
                value = value[step]
            code = table.get(value, unlisted)
            if code is not None and code != OK:
                found.append(
                    (value not in table, Failure(code, f"{server} gave {path} {shown(value)}", reply))
                )
        return min(found, key=lambda each: each[0])[1] if found else None


def _known(codes: Codes) -> Codes:
    return {path: table for path, table in codes.items() if isinstance(table, Mapping)}
