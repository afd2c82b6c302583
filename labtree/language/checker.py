"""Walks the expanded tree and checks names, types, devices, conditions and locks where they are used."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from labtree.language import specs
from labtree.language.problems import Position, Problems, hint
from labtree.language.raw import Items, Table
from labtree.language.rig import NoSuchDevice, Rig
from labtree.language.signatures import LeafKind, LeafType
from labtree.language.specs import Spec, Subtree, Word
from labtree.language.values import EvaluationError, Value, known_part

_UNKNOWN: Any = object()
_WHERE_VISIBLE = {
    "attempt": " It is visible in a node that has retry, and in its between.",
    "failure": " It is visible in between and in a recover handler.",
}


@dataclass(frozen=True)
class _Surroundings:
    visible: Mapping[str, str | None]
    """Name → why it cannot be assigned, or None if it can."""
    known: Mapping[str, Any]
    """The values that are fixed before the run."""
    locks: frozenset[str] = frozenset()
    is_certain: bool = True
    """No branch above can keep the run from here, so a wrong value is an error and not a warning."""
    is_called: bool = True

    def adding(self, name: str, read_only_because: str) -> _Surroundings:
        known = {other: value for other, value in self.known.items() if other != name}
        return replace(self, visible={**self.visible, name: read_only_because}, known=known)


class Checker:
    def __init__(
        self,
        subtrees: Mapping[str, Subtree],
        params: Mapping[str, Any],
        declared: Mapping[str, str | None],
        rig: Rig,
        problems: Problems,
    ) -> None:
        """`params` has the parameters with a value; `declared` all of the file's names, as in `visible`."""
        self.call_codes: dict[specs.LeafCall, tuple[str, ...] | None] = {}
        """For the leaves whose codes depend on their arguments."""
        self._subtrees = subtrees
        self._file = _Surroundings(declared, params)
        self._rig = rig
        self._problems = problems
        self._visited: set[str] = set()
        self._assigned: dict[Spec, dict[str, Position]] = {}
        self._lacking: set[tuple[LeafType, str]] = set()

    def check(self, root: Spec) -> None:
        self._walk(root, self._scope_of(root, self._file))
        for name, subtree in self._subtrees.items():
            if name not in self._visited:
                self._subtree(subtree, {}, replace(self._file, is_certain=False, is_called=False))

    def _scope_of(self, body: Spec, outer: _Surroundings) -> _Surroundings:
        if body not in self._assigned:
            self._assigned[body] = specs.assigned_in(body)
        return replace(outer, visible={**dict.fromkeys(self._assigned[body]), **outer.visible})

    def _subtree(self, subtree: Subtree, arguments: Mapping[str, Any], caller: _Surroundings) -> None:
        self._visited.add(subtree.name)
        inside = replace(caller, visible=self._file.visible, known=self._file.known)
        for name, default in subtree.params.items():
            value = self._value(default, inside) if default else _UNKNOWN
            value = arguments.get(name, value) if caller.is_called else _UNKNOWN
            inside = inside.adding(name, "a parameter of the subtree")
            if value is not _UNKNOWN:
                inside = replace(inside, known={**inside.known, name: value})
        inside = self._scope_of(subtree.body, inside)
        self._walk(subtree.body, inside)
        if subtree.returns:
            self._value(subtree.returns, inside)

    def _walk(self, spec: Spec, here: _Surroundings) -> None:
        inside = here.adding("attempt", "counted by retry") if isinstance(spec, specs.Retry) else here
        found = {
            value: self._value(value, inside if value is getattr(spec, "delay", None) else here)
            for value in spec.values()
        }
        match spec:
            case specs.LeafCall():
                self._leaf_call(spec, found, here)
            case specs.SubtreeCall() if here.is_called:
                arguments = {name: found[value] for name, value in spec.arguments.items()}
                self._subtree(self._subtrees[spec.name], arguments, here)
            case specs.Set():
                for target in spec.assignments:
                    self._assignment(target, here)
            case specs.Marked(saves=Word() as target):
                self._assignment(target, here)
            case specs.Each():
                inside = replace(here.adding(spec.variable, "the item of a loop"), is_certain=False)
            case specs.Lock() if found[spec.name] is not _UNKNOWN:
                if found[spec.name] in here.locks:
                    message = (
                        f"the lock '{found[spec.name]}' is held above this node, so it would wait for ever."
                    )
                    self._problems.error(spec.at, message)
                inside = replace(here, locks=here.locks | {found[spec.name]})
            case specs.If() | specs.Switch() | specs.Fallback() | specs.Repeat(until=Spec()) | specs.Guard():
                inside = replace(here, is_certain=False)
            case specs.Ask(choices=Value() as choices, default=Value() as default):
                if found[choices] is not _UNKNOWN and found[default] not in (_UNKNOWN, *found[choices]):
                    self._problems.error(
                        default.at, f"the default {default.text} is not among {choices.text}."
                    )
        for role, part in spec.parts():
            if role in specs.CONDITION_ROLES and (offender := self._non_condition(part)):
                self._problems.error(offender.at, _not_a_condition(offender, role))
            is_handler = role == "between" or role.startswith("recover ")
            self._walk(part, inside.adding("failure", "the failure being handled") if is_handler else inside)

    def _value(self, value: Value, here: _Surroundings) -> Any:
        """Checks `value`, and gives it if that can be known before the run."""
        for name in sorted(value.names - here.visible.keys()):
            advice = _WHERE_VISIBLE.get(name) or hint(name, here.visible)
            if not advice and any(name in assigned for assigned in self._assigned.values()):
                advice = (
                    " A subtree does not see its caller's names: pass it in params, or declare it in vars."
                )
            self._problems.error(value.at, f"there is no variable '{name}' here.{advice}")
        if value.is_broken or not value.names <= here.known.keys():
            return _UNKNOWN
        try:
            return value.evaluate(here.known.__getitem__)
        except EvaluationError as error:
            report = self._problems.error if here.is_certain or not value.names else self._problems.warn
            report(error.at, str(error))
            return _UNKNOWN

    def _assignment(self, target: Word, here: _Surroundings) -> None:
        if reason := here.visible.get(target.text):
            self._problems.error(target.at, f"'{target.text}' is {reason}, so it is read-only.")

    def _leaf_call(self, call: specs.LeafCall, found: Mapping[Value, Any], here: _Surroundings) -> None:
        if call.leaf.check or call.leaf.codes_of_call:
            self._ask_the_leaf(call, found, here)
        if not here.is_called:
            return
        for name, parameter in call.leaf.signature.devices.items() if self._rig.is_complete else ():
            named = call.devices.get(name)
            if (named and found[named] is _UNKNOWN) or (not named and (call.leaf, name) in self._lacking):
                continue
            try:
                self._rig.choose(parameter, found[named] if named else None)
            except NoSuchDevice as reason:
                if not named and not any(
                    issubclass(d.driver, parameter.annotation) for d in self._rig.devices.values()
                ):
                    self._lacking.add((call.leaf, name))  # one cure for all its calls, so one message
                message = f"{call.leaf.name} needs a device as '{name}', but {reason}"
                self._problems.error(named.at if named else call.at, message)

    def _ask_the_leaf(self, call: specs.LeafCall, found: Mapping[Value, Any], here: _Surroundings) -> None:
        arguments = {}
        for name, value in call.arguments.items():
            if found[value] is not _UNKNOWN:
                arguments[name] = found[value]
            elif isinstance(value.raw, (Items, Table)):
                arguments[name] = known_part(value.raw, here.known)
        try:
            if call.leaf.check:
                call.leaf.check(arguments)
            if call.leaf.codes_of_call:
                codes, so_far = call.leaf.codes_of_call(arguments), self.call_codes.get(call, ())
                is_known = codes is not None and so_far is not None
                self.call_codes[call] = (
                    tuple(dict.fromkeys([*(so_far or ()), *(codes or ())])) if is_known else None
                )
        except ValueError as error:
            self._problems.error(call.at, f"{call.leaf.name}: {error}")
        except Exception as error:
            self._problems.error(call.at, f"{call.leaf.name} could not check its arguments: {error!r}")

    def _non_condition(self, spec: Spec) -> Spec | None:
        match spec:
            case specs.Check() | specs.Invalid() | specs.Succeed():
                return None
            case specs.LeafCall():
                return None if spec.leaf.kind is LeafKind.CONDITION else spec
            case specs.SubtreeCall():
                return spec if self._non_condition(self._subtrees[spec.name].body) else None
            case specs.Not() | specs.Sequence() | specs.Fallback(reactive=False) | specs.Marked(saves=None):
                return next(filter(None, (self._non_condition(part) for _, part in spec.parts())), None)
        return spec


def _not_a_condition(spec: Spec, role: str) -> str:
    if isinstance(spec, specs.LeafCall):
        what = f"{spec.leaf.name} is an action"
    elif isinstance(spec, specs.SubtreeCall):
        what = f"the subtree '{spec.name}' does more than test"
    elif isinstance(spec, (specs.Modifier, specs.Marked)):
        what = "a condition takes no save, and no modifier but name"
    else:
        what = "this node does more than test"
    advice = "Use $(...), @condition leaves, check, not, sequence or fallback."
    return f"{role} needs a condition, but {what}. {advice}"
