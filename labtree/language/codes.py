"""Works out which failure codes can arrive where, and checks `only` and `recover` against that."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from labtree.failure import is_code
from labtree.language import specs
from labtree.language.keywords import BUILT_IN_CODES
from labtree.language.problems import Problems, hint, nearest
from labtree.language.signatures import LeafKind, LeafType
from labtree.language.specs import Spec, Subtree, Word
from labtree.language.values import EvaluationError, Value


@dataclass(frozen=True)
class Codes:
    """The ways in which a node can fail."""

    ordinary: frozenset[str] = frozenset()
    unanswered: frozenset[str] = frozenset()
    """Those of `ordinary` that a condition raises when it cannot tell."""
    fatal: frozenset[str] = frozenset()
    open_actions: frozenset[str] = frozenset()
    """Leaves and nodes that may fail with any code."""
    open_conditions: frozenset[str] = frozenset()
    """Condition leaves that do not say what they raise when they cannot tell."""

    def __or__(self, other: Codes) -> Codes:
        return Codes.joined((self, other))

    @staticmethod
    def joined(parts: Iterable[Codes]) -> Codes:
        """Like `|`, but linear for a long list."""
        distinct = {id(part): part for part in parts if part is not _NONE}.values()
        if len(distinct) <= 1:
            return next(iter(distinct), _NONE)
        columns = zip(*(vars(part).values() for part in distinct), strict=True)
        return Codes(*(frozenset().union(*column) for column in columns))

    def without(self, handled: Iterable[str] | None) -> Codes:
        """What is left once `handled`, or with None every ordinary failure, is dealt with."""
        if handled is None:
            return Codes(fatal=self.fatal)
        gone = frozenset(handled)
        return replace(self, ordinary=self.ordinary - gone, unanswered=self.unanswered - gone)

    def among(self, codes: Iterable[str] | None) -> Codes:
        """What a handler for `codes`, or with None for all of them, receives."""
        if codes is None:
            return replace(self, fatal=frozenset())
        return _just(
            *(code for code in codes if code in self.ordinary or self.open_actions or self.open_conditions)
        )

    def as_condition(self) -> Codes:
        """What passes when a plain "no" is no failure."""
        return replace(self, ordinary=self.unanswered, open_actions=frozenset())


_NONE = Codes()
_BROKEN_NODE = "a node that has been reported"

CallCodes = Mapping[specs.LeafCall, tuple[str, ...] | None]


def _just(*codes: str) -> Codes:
    return Codes(frozenset(codes))


def _texts(words: Iterable[Word] | None) -> list[str] | None:
    return None if words is None else [word.text for word in words]


def check_codes(
    root: Spec,
    subtrees: Mapping[str, Subtree],
    leaves: Iterable[LeafType],
    call_codes: CallCodes,
    problems: Problems,
) -> Codes:
    """Reports codes that cannot arrive where they are named, and gives those that can reach the root."""
    flow = _Flow(subtrees, call_codes)
    unhandled = flow.of(root, _NONE)
    for name in subtrees:
        flow.of_subtree(name)
    declared = {*BUILT_IN_CODES, *flow.declared, *(code for leaf in leaves for code in leaf.codes)}
    for word, arriving in flow.expected.items():
        if is_code(word.text) and word.text not in arriving.ordinary:
            _report(word, arriving, declared, problems)
    return unhandled


def _report(word: Word, arriving: Codes, declared: set[str], problems: Problems) -> None:
    code = word.text
    if code in declared:
        if not arriving.open_actions and (code in BUILT_IN_CODES or not arriving.open_conditions):
            possible = ", ".join(sorted(arriving.ordinary)) or "none"
            why = "is fatal here, so nothing handles it" if code in arriving.fatal else "cannot arrive here"
            problems.warn(word.at, f"{code} {why}. Possible codes: {possible}.")
        return
    advice = (
        " Did you mean 'any'?" if code == "ANY" else hint(code, arriving.ordinary) or hint(code, declared)
    )
    message = f"nothing declares the code {code}.{advice}"
    # A condition has named the code of its "no", so a near miss of a known code is a slip.
    silent = arriving.open_actions or (
        None if nearest(code, arriving.ordinary, 0.8) else arriving.open_conditions
    )
    if _BROKEN_NODE in arriving.open_actions:
        if nearest(code, declared, 0.8):
            problems.warn(word.at, message)
    elif silent:
        problems.warn(
            word.at, f"{message} It may come from {min(silent)}, which does not declare all its codes."
        )
    else:
        problems.error(word.at, message)


class _Flow:
    def __init__(self, subtrees: Mapping[str, Subtree], call_codes: CallCodes) -> None:
        self.declared: set[str] = set()
        self.expected: dict[Word, Codes] = {}
        """For each code in `only` or `recover`: all that arrives there, over every place where it applies."""
        self._subtrees = subtrees
        self._call_codes = call_codes
        self._by_subtree: dict[str, Codes] = {}
        self._by_leaf: dict[LeafType, Codes] = {}

    def of_subtree(self, name: str) -> Codes:
        if name not in self._by_subtree:
            self._by_subtree[name] = self.of(self._subtrees[name].body, _NONE)
        return self._by_subtree[name]

    def of(self, spec: Spec, handled: Codes) -> Codes:
        """`handled` is what `$failure` can be at this place."""
        match spec:
            case specs.LeafCall() if (own := self._call_codes.get(spec)) is not None:
                self.declared.update(own)
                return _just(*own)
            case specs.LeafCall():
                return self._leaf(spec.leaf)
            case specs.SubtreeCall():
                return self.of_subtree(spec.name)
            case specs.Invalid():
                return Codes(open_actions=frozenset([_BROKEN_NODE]))
            case specs.Check():
                return self._named(spec.code, handled) if spec.code else _just("CHECK_FAILED")
            case specs.Fail():
                codes = self._named(spec.code, handled)
                is_fatal = spec.fatal is not None and _fixed(spec.fatal) is True
                return Codes(fatal=codes.ordinary) if is_fatal else codes
            case specs.Ask():
                return _just("NO_OPERATOR")
            case specs.Not():
                return self.of(spec.child, handled).as_condition() | _just("CHECK_FAILED")
            case specs.Fallback():
                return self._fallback(spec, handled)
            case specs.Retry():
                attempt = self._expect(spec.only, self.of(spec.child, handled))
                return (
                    attempt | self.of(spec.between, attempt.among(_texts(spec.only)))
                    if spec.between
                    else attempt
                )
            case specs.Recover():
                return self._recover(spec, handled)
            case specs.TryEach():
                never_empty = bool(_fixed(spec.items)) and not _is_optional(spec.child)
                tried = self._expect(spec.only, self.of(spec.child, handled))
                return tried if never_empty else tried | _just("NO_BRANCH")
        found = [_own_codes(spec)]
        for role, part in spec.parts():
            inner = self.of(part, handled)
            if role == "always":
                inner = Codes(fatal=inner.ordinary | inner.fatal)
            found.append(inner.as_condition() if role in ("if", "until") else inner)
        return Codes.joined(found)

    def _leaf(self, leaf: LeafType) -> Codes:
        if leaf not in self._by_leaf:
            silent = frozenset([leaf.name] if leaf.fails is None else [])
            if leaf.kind is LeafKind.CONDITION:
                codes = Codes(frozenset(leaf.codes), frozenset(leaf.fails or ()), open_conditions=silent)
            else:
                own = ["FAILED"] if leaf.kind is LeafKind.STOCK else leaf.codes
                codes = Codes(frozenset(own), open_actions=silent)
            self._by_leaf[leaf] = codes
        return self._by_leaf[leaf]

    def _named(self, code: Value, handled: Codes) -> Codes:
        if isinstance(fixed := _fixed(code), str):
            self.declared.add(fixed)
            return _just(fixed)
        if (
            code.text in ("$failure", "$(failure)", "$failure.code", "$(failure.code)")
            and handled is not _NONE
        ):
            return handled
        return Codes(open_actions=frozenset([f"`{code.text}`"]))

    def _expect(self, words: Iterable[Word] | None, arriving: Codes) -> Codes:
        for word in words or ():
            self.expected[word] = self.expected.get(word, _NONE) | arriving
        return arriving

    def _recover(self, spec: specs.Recover, handled: Codes) -> Codes:
        named = [word for word, _ in spec.handlers if word.text != "any"]
        arriving = self._expect(named, self.of(spec.child, handled))
        rest = arriving.without(_texts(named))
        codes = rest if len(named) == len(spec.handlers) else rest.without(None)
        for word, handler in spec.handlers:
            codes |= self.of(handler, rest.among(None) if word.text == "any" else arriving.among([word.text]))
        return codes

    def _fallback(self, spec: specs.Fallback, handled: Codes) -> Codes:
        arriving = [self.of(child, handled) for child in spec.children]
        last = [_just("NO_BRANCH")]
        for child, codes in zip(spec.children, arriving, strict=True):
            if not _is_optional(child):
                last.clear()
            last.append(codes)
        every = self._expect(spec.only, Codes.joined(arriving))
        return Codes.joined([*last, every.without(_texts(spec.only)), every.as_condition()])


def _is_optional(spec: Spec) -> bool:
    return isinstance(spec.child if isinstance(spec, specs.Marked) else spec, specs.If)


def _own_codes(spec: Spec) -> Codes:
    match spec:
        case specs.Timeout():
            return _just("TIMEOUT")
        case specs.Repeat(times=Value(), until=Spec()):
            return _just("EXHAUSTED")
        case specs.Switch(default=None):
            return _just("NO_BRANCH")
        case specs.Parallel(children=()) if _fixed(spec.need) != "all":
            return _just("NO_BRANCH")
    return _NONE


def _fixed(value: Value) -> Any:
    """Its value if it reads no variable, else None."""
    try:
        return None if value.names else value.evaluate(lambda name: None)
    except EvaluationError:
        return None
