"""Values in a tree file: literals, references, and lists, mappings and text that hold references."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from labtree.language import operations
from labtree.language.conversion import Converter, Mismatch
from labtree.language.expressions import Compiled, Read, compile_reference
from labtree.language.problems import Position, Problems
from labtree.language.raw import Items, Raw, Scalar, Table, plain
from labtree.language.references import BadExpression, Reference, split
from labtree.language.slips import about_arithmetic, is_arithmetic

_NO_NAMES: frozenset[str] = frozenset()
_TEXT_LENGTH = 200
_NEVER_TEXT = ("a number", "a whole number", "a list", "a mapping")


class EvaluationError(Exception):
    """A value could not be worked out or has the wrong type. In a running tree, that is a bug."""

    def __init__(self, at: Position, message: str, mismatch: Mismatch | None = None) -> None:
        super().__init__(message)
        self.at = at
        self.mismatch = mismatch


@dataclass(frozen=True, slots=True, eq=False)
class Value:
    at: Position
    text: str
    """As written, for labels and messages."""
    names: frozenset[str]
    """The variables that it reads."""
    _compiled: Compiled
    _what: str = ""
    _convert: Converter | None = None
    is_reference: bool = False
    is_broken: bool = False
    """It has been reported already."""
    raw: Raw | None = None

    def evaluate(self, read: Read) -> Any:
        """The present value. Lists and mappings that the file spells out are new each time."""
        try:
            value = self._compiled(read)
            return value if self._convert is None else self._convert(value)
        except Mismatch as mismatch:
            raise EvaluationError(self.at, mismatch.about(self._what), mismatch) from None
        except operations.Refused as refusal:
            raise EvaluationError(self.at, _sentence(f"{self.text}: {refusal}")) from None
        except Exception as error:
            raise EvaluationError(
                self.at, _sentence(f"{self.text}: {type(error).__name__}: {error}")
            ) from error

    def check_known_part(self, known: Read) -> None:
        """Raises `EvaluationError` if it will have the wrong type whatever its unknown references give."""
        if self._convert is None or self.is_reference or self.raw is None:
            return
        is_text = isinstance(self.raw, Scalar)
        sample = self.text if is_text else known_part(self.raw, known)
        try:
            if sample is not ...:
                self._convert(sample)
        except Mismatch as mismatch:
            if not is_text or (mismatch.expected.startswith(_NEVER_TEXT) and " or " not in mismatch.expected):
                raise EvaluationError(self.at, mismatch.about(self._what), mismatch) from None

    def holds(self, read: Read) -> bool:
        value = self.evaluate(read)
        try:
            return bool(value)
        except Exception as error:
            raise EvaluationError(
                self.at, _sentence(f"{self.text} is neither true nor false: {error}")
            ) from error


def constant(value: Any, at: Position, text: str | None = None) -> Value:
    return Value(at, str(value) if text is None else text, _NO_NAMES, lambda read: value)


def parse_value(
    raw: Raw, problems: Problems, what: str = "", convert: Converter | None = None, as_text: bool = False
) -> Value:
    """`what` names the value in messages about its type, and `convert` checks that type."""
    compiler = _Compiler(problems, as_text)
    compiled = compiler.compile(raw)
    names = frozenset(compiler.names) or _NO_NAMES
    is_reference = isinstance(raw, Scalar) and compiler.saw_whole_reference
    return Value(raw.at, _written(raw), names, compiled, what, convert, is_reference, compiler.failed, raw)


def known_part(raw: Raw, known: Read) -> Any:
    """The value of `raw`, with `...` for each part that needs a name for which `known` raises."""
    if isinstance(raw, Items):
        return [known_part(item, known) for item in raw.items]
    if isinstance(raw, Table):
        entries = [(known_part(key, known), known_part(item, known)) for key, item in raw.entries]
        return dict(entries) if all(isinstance(key, (str, int, float)) for key, _ in entries) else ...
    try:
        value = parse_value(raw, Problems())
        return ... if value.is_broken else value.evaluate(known)
    except EvaluationError:
        return ...


class _Compiler:
    def __init__(self, problems: Problems, as_text: bool) -> None:
        self.names: set[str] = set()
        self.saw_whole_reference = False
        self.failed = False
        self._problems = problems
        self._as_text = as_text
        self._done: dict[Raw, Compiled] = {}
        self._computed: set[Raw] = set()
        """The parts that hold a reference, so that the file's size is no bound on theirs."""

    def compile(self, raw: Raw) -> Compiled:
        if isinstance(raw, Scalar):
            if isinstance(raw.value, str) and "$" in raw.value:
                self._computed.add(raw)
                return self._text(raw)
            literal = plain(raw, self._as_text)
            return lambda read: literal
        if raw not in self._done:  # an anchor is compiled once
            self._done[raw] = self._collection(raw)
        return self._done[raw]

    def _collection(self, raw: Items | Table) -> Compiled:
        written = raw.items if isinstance(raw, Items) else [part for entry in raw.entries for part in entry]
        parts = [self.compile(part) for part in written]
        gather: Callable[[Iterable[Any]], list[Any]] = list
        if not self._computed.isdisjoint(written):
            self._computed.add(raw)
            gather = operations.gathered
        if isinstance(raw, Items):
            return lambda read: gather(part(read) for part in parts)

        def mapping(read: Read) -> dict[Any, Any]:
            values = gather(part(read) for part in parts)
            return dict(zip(values[::2], values[1::2], strict=True))

        return mapping

    def _text(self, raw: Scalar) -> Compiled:
        try:
            pieces = split(raw.text)
            # A block scalar ends in a line break, which does not make its one reference text.
            if [type(piece) for piece in pieces] == [Reference, str] and pieces[1] == "\n":
                del pieces[1]
            parts = [self._reference(piece) if isinstance(piece, Reference) else piece for piece in pieces]
        except BadExpression as error:
            self._problems.error(raw.at, _sentence(str(error)))
            self.failed = True
            return lambda read: None
        if len(parts) == 1 and not isinstance(parts[0], str):
            self.saw_whole_reference = True
            return parts[0]
        if not (self._as_text or raw.is_quoted) and "$$" not in raw.text and is_arithmetic(raw.text):
            self._problems.warn(raw.at, about_arithmetic(raw.text))
        return lambda read: "".join(
            operations.gathered(p if isinstance(p, str) else operations.text_of(p(read)) for p in parts)
        )

    def _reference(self, reference: Reference) -> Compiled:
        compiled, names = compile_reference(reference)
        self.names |= names
        return compiled


def _written(raw: Raw, depth: int = 0) -> str:
    if isinstance(raw, Scalar):
        text = " ".join(raw.text.split())
    elif depth > 2:
        text = "…"
    elif isinstance(raw, Items):
        text = f"[{', '.join(_written(item, depth + 1) for item in raw.items[:20])}]"
    else:
        text = (
            f"{{{', '.join(f'{key.text}: {_written(item, depth + 1)}' for key, item in raw.entries[:20])}}}"
        )
    return text if len(text) <= _TEXT_LENGTH else text[: _TEXT_LENGTH - 1] + "…"


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?")) else text + "."
