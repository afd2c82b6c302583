"""The forms that kinds and modifiers share: typed values, codes, conditions and lists of nodes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

from labtree.failure import is_code
from labtree.language import specs
from labtree.language.conversion import Converter, Mismatch, converter
from labtree.language.raw import Items, Raw, Reader, Scalar, described, one_or_many
from labtree.language.slips import as_expression
from labtree.language.specs import Spec, Word
from labtree.language.values import Value, parse_value

_to_int = converter(int)


def whole_number(least: int, **words: Any) -> Converter:
    """Converts a count, or one of `words` to its meaning."""
    *leading, last = f"a whole number from {least}", *words
    expected = f"{', '.join(leading)} or {last}" if leading else last

    def convert(value: Any) -> Any:
        if isinstance(value, str) and value in words:
            return words[value]
        try:
            number = _to_int(value)
        except Mismatch as mismatch:
            raise Mismatch(expected, value, mismatch.advice) from None
        if number < least:
            raise Mismatch(expected, value)
        return number

    return convert


class Grammar(Reader, ABC):
    @abstractmethod
    def node(self, raw: Raw, in_condition: bool = False) -> Spec:
        """`in_condition` lets a bare expression stand for a `check`."""

    def nodes(self, raw: Raw | None, what: str, in_condition: bool = False) -> tuple[Spec, ...]:
        if isinstance(raw, Items):
            return tuple([self.node(item, in_condition) for item in raw.items])
        if raw is None:
            return ()
        self.problems.error(raw.at, f"{what} takes a list of nodes, but it is {described(raw)}.")
        return (specs.Invalid(raw.at),)

    def condition(self, raw: Raw) -> Spec:
        return self.node(raw, in_condition=True)

    def value(
        self, raw: Raw, what: str = "", convert: Converter | None = None, as_text: bool = False
    ) -> Value:
        return parse_value(raw, self.problems, what, convert, as_text)

    def optional(
        self, fields: dict[str, Raw], key: str, convert: Converter | None = None, as_text: bool = False
    ) -> Value | None:
        return self.value(fields[key], key, convert, as_text) if key in fields else None

    def truth(self, raw: Raw) -> Value:
        """An expression to test. Text would always count as true, so it is refused."""
        value = self.value(raw, as_text=isinstance(raw, Scalar) and isinstance(raw.value, str))
        if not (
            value.is_reference or value.is_broken or (isinstance(raw, Scalar) and isinstance(raw.value, bool))
        ):
            message = f"a condition is one expression, such as $(count < 3), but this is {described(raw)}."
            if isinstance(raw, Scalar) and raw.text.startswith(tuple("\u201c\u201e\u2018")):
                message += " These quotes are a word processor's: type plain ones."
            elif isinstance(raw, Scalar) and isinstance(raw.value, str) and raw.text:
                is_name = raw.text.isidentifier()
                message += f" Write {as_expression(raw.text)}{'; a condition leaf needs no check' * is_name}."
            self.problems.error(raw.at, message)
        return value

    def code(self, raw: Raw) -> Word:
        text = self.text(raw, "a failure code")
        if text and not is_code(text):
            advice = f" Did you mean '{text.upper()}'?" if is_code(text.upper()) else ""
            if text in ("any", "all", "default", "else", "*"):
                advice = " For every code, `recover` has the key any, and `only` is left out."
            elif "," in text or "|" in text:
                advice = " `only` takes a list in [...], and `recover` one key for each code."
            self.problems.error(raw.at, f"a failure code is UPPER_SNAKE, but this is '{text}'.{advice}")
        return Word(text, raw.at)

    def only(self, fields: dict[str, Raw]) -> tuple[Word, ...] | None:
        if "only" not in fields:
            return None
        codes = tuple(map(self.code, one_or_many(fields["only"])))
        if not codes:
            self.problems.error(fields["only"].at, "only needs a failure code or a list of them.")
        return codes
