"""The words that views show for a node."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from labtree.language import specs
from labtree.language.signatures import LeafKind
from labtree.language.specs import Spec, Word
from labtree.language.values import Value

_IRREGULAR_KINDS: dict[type[Spec], str] = {
    specs.SubtreeCall: "subtree",
    specs.Sleep: "wait",
    specs.WaitUntil: "wait",
    specs.ForEach: "for_each",
    specs.TryEach: "try_each",
}


def kind_of(spec: Spec) -> str:
    if isinstance(spec, specs.LeafCall):
        return "condition" if spec.leaf.kind is LeafKind.CONDITION else "action"
    return _IRREGULAR_KINDS.get(type(spec)) or type(spec).__name__.lower()


def detail_of(spec: Spec) -> str:
    match spec:
        case specs.LeafCall():
            return _call({**spec.devices, **spec.arguments}, spec.save)
        case specs.SubtreeCall():
            return _call(spec.arguments, spec.save)
        case specs.Set():
            return _call({word.text: value for word, value in spec.assignments.items()}, None)
        case (
            specs.Fail(code=value) | specs.Check(that=value) | specs.Log(text=value) | specs.Lock(name=value)
        ):
            return value.text
        case specs.Sleep(duration=value) | specs.Timeout(duration=value):
            return value.text
        case specs.Ask(question=value) | specs.Switch(value=value):
            return value.text
        case specs.Fallback():
            return _joined("reactive" if spec.reactive else "", _only(spec.only))
        case specs.Parallel() if spec.need.text != "all":
            return f"need {spec.need.text}"
        case specs.Repeat():
            return f"{spec.times.text} times" if spec.times else "" if spec.until else "forever"
        case specs.Each():
            return _joined(f"{spec.variable} in {spec.items.text}", _only(getattr(spec, "only", None)))
        case specs.Retry():
            count = "forever" if spec.attempts.text == "forever" else f"{spec.attempts.text} attempts"
            return _joined(count, _only(spec.only), f"delay {spec.delay.text}" if spec.delay else "")
    return ""


def _call(arguments: Mapping[str, Value], save: str | None) -> str:
    return _joined(
        *(f"{name}={value.text}" for name, value in arguments.items()), f"save {save}" if save else ""
    )


def _only(codes: Iterable[Word] | None) -> str:
    return f"only {' or '.join(code.text for code in codes)}" if codes else ""


def _joined(*parts: str) -> str:
    return ", ".join(filter(None, parts))
