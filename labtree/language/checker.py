"""Walks the expanded tree and checks names, types, devices, conditions and locks where they are used.

Whatever follows from the parameters alone is worked out now, so that a wrong value is refused before
anything moves, while one in a branch that these parameters rule out does no harm.
"""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from labtree.language import specs
from labtree.language.conditions import require_condition
from labtree.language.declarations import Declarations
from labtree.language.foresight import Foresight
from labtree.language.leafcalls import LeafCalls
from labtree.language.problems import Problems
from labtree.language.rig import Rig
from labtree.language.slips import is_tested
from labtree.language.specs import Spec, Subtree, Word
from labtree.language.surroundings import UNKNOWN, Binding, Reach, Surroundings
from labtree.language.values import Value

Succeeds = bool | None
"""None if only the run can tell."""

_MOST_REPEATED_VISITS = 5_000  # for trying loops with each of their items


class Checker:
    def __init__(
        self,
        subtrees: Mapping[str, Subtree],
        declared: Declarations,
        leaves: Collection[str],
        rig: Rig,
        problems: Problems,
    ) -> None:
        self._subtrees = subtrees
        self._problems = problems
        params = {
            name: Binding("a parameter", declared.params.get(name, UNKNOWN)) for name in declared.param_names
        }
        self._file_names = dict.fromkeys(declared.vars, Binding()) | params
        self._first_values = declared.first_values
        self._locals: dict[Spec, dict[str, Binding]] = {}
        self._values = Foresight(leaves, problems)
        self._leaf_calls = LeafCalls(rig, problems)
        self.call_codes = self._leaf_calls.codes
        self._called: set[str] = set()
        self._visits = self._repeated_visits = 0

    def check(self, root: Spec) -> None:
        start = Surroundings(ChainMap(self._file_names))
        self._walk(root, self._with_locals(root, start))
        for name, subtree in self._subtrees.items():
            if name not in self._called:
                self._subtree(subtree, {}, start._replace(reach=Reach.DEPENDS, is_called=False))

    def _with_locals(self, body: Spec, here: Surroundings) -> Surroundings:
        if body not in self._locals:
            self._locals[body] = dict.fromkeys(specs.assigned_in(body), Binding())
        return here._replace(names=ChainMap(*here.names.maps, self._locals[body]))

    def _subtree(self, subtree: Subtree, arguments: Mapping[str, Any], caller: Surroundings) -> Succeeds:
        self._called.add(subtree.name)
        params: dict[str, Binding] = {}
        inside = caller._replace(names=ChainMap(params, self._file_names))
        for name, default in subtree.params.items():
            value = self._values.of(default, inside.provided(name not in arguments)) if default else UNKNOWN
            value = arguments.get(name, value) if caller.is_called else UNKNOWN
            params[name] = Binding("a parameter of the subtree", value)
        inside = self._with_locals(subtree.body, inside)
        succeeds = self._walk(subtree.body, inside)
        if subtree.returns:
            self._values.of(subtree.returns, inside.provided(succeeds is not False))
        return succeeds

    def _walk(self, spec: Spec, here: Surroundings) -> Succeeds:
        self._visits += 1
        if isinstance(spec, specs.Retry):
            self._retry(spec, here)
            return None
        found = {value: self._values.of(value, here) for value in spec.values()}
        match spec:
            case specs.LeafCall():
                self._leaf_calls.check(spec, found, here)
            case specs.SubtreeCall() if here.is_called:
                arguments = {name: found[value] for name, value in spec.arguments.items()}
                return self._subtree(self._subtrees[spec.name], arguments, here)
            case specs.Sequence():
                return self._in_turn(spec.children, here, decided_by=False)
            case specs.Fallback():
                succeeds = self._in_turn(spec.children, here, decided_by=True)
                return None if spec.only else succeeds
            case specs.Check():
                self._suspect_text(spec.that, here)
                return _truth(found[spec.that])
            case specs.Succeed() | specs.Fail():
                return isinstance(spec, specs.Succeed)
            case specs.Not():
                return _opposite(self._walk(spec.child, here))
            case specs.Set():
                self._assignments(spec.assignments, here)
            case specs.Marked():
                self._assignments([spec.saves] if spec.saves else [], here)
                return self._walk(spec.child, here)
            case specs.If():
                holds = self._condition(spec.condition, "if", here)
                succeeds = self._walk(spec.child, here.provided(holds))
                return succeeds if holds else None
            case specs.Guard():
                holds = self._condition(spec.condition, "guard", here)
                self._walk(spec.child, here.provided(holds is not False))
            case specs.WaitUntil():
                self._condition(spec.condition, "until", here)
            case specs.Repeat():
                goes_on = _opposite(self._condition(spec.until, "until", here)) if spec.until else True
                has_rounds = _truth(found[spec.times]) if spec.times else True
                self._walk(spec.child, here.provided(goes_on).provided(has_rounds))
            case specs.Each():
                self._each(spec, found[spec.items], here)
            case specs.Switch():
                self._switch(spec, found[spec.value], here)
            case specs.Lock():
                return self._lock(spec, found[spec.name], here)
            case specs.Ask(choices=Value() as choices, default=Value() as default):
                if found[choices] is not UNKNOWN and found[default] not in (UNKNOWN, *found[choices]):
                    self._problems.error(
                        default.at, f"the default {default.text} is not among {choices.text}."
                    )
            case _:
                for role, part in spec.parts():
                    self._walk(part, _handling(here) if role.startswith("recover ") else here)
        return None

    def _in_turn(self, children: Iterable[Spec], here: Surroundings, decided_by: bool) -> Succeeds:
        """A sequence is decided by a failure, and a fallback by a success."""
        answers = set()
        for child in children:
            answers.add(self._walk(child, here.provided(decided_by not in answers)))
        if decided_by in answers:
            return decided_by
        return None if None in answers else not decided_by

    def _condition(self, spec: Spec, role: str, here: Surroundings) -> Succeeds:
        require_condition(spec, role, self._subtrees, self._problems)
        return self._walk(spec, here)

    def _suspect_text(self, test: Value, here: Surroundings) -> None:
        """Older YAML reads `armed: no` as false. Here it is text, which counts as true."""
        for name in sorted(test.names):
            binding = here.names.get(name, Binding())
            is_of_file = binding is self._file_names.get(name)
            value = self._first_values.get(name) if is_of_file else binding.value
            if (
                isinstance(value, str)
                and value.lower() in ("no", "off", "false")
                and is_tested(name, test.text)
            ):
                message = (
                    f"{name} is the text '{value}', which counts as true. Use false, or compare with ==."
                )
                self._problems.warn(test.at, message)

    def _retry(self, spec: specs.Retry, here: Surroundings) -> None:
        inside = here.adding("attempt", "counted by retry")
        for value in spec.values():
            self._values.of(value, inside if value is spec.delay else here)
        self._walk(spec.child, inside)
        if spec.between:
            self._walk(spec.between, _handling(inside))

    def _each(self, spec: specs.Each, items: Any, here: Surroundings) -> None:
        here = here.provided(_truth(items))
        visits_before = self._visits
        self._walk(spec.child, here.adding(spec.variable, "the item of a loop"))
        visits = self._visits - visits_before
        for item in items if items is not UNKNOWN else ():
            if self._repeated_visits + visits > _MOST_REPEATED_VISITS:
                break
            self._repeated_visits += visits
            succeeds = self._walk(spec.child, here.adding(spec.variable, "the item of a loop", item))
            if succeeds is isinstance(spec, specs.TryEach):
                break

    def _switch(self, spec: specs.Switch, value: Any, here: Surroundings) -> None:
        is_plain = value is None or type(value) in (str, int, float, bool)
        for label, case in spec.cases:
            self._walk(case, here.provided(value == label if is_plain else None))
        if spec.default:
            is_left = all(value != label for label, _ in spec.cases) if is_plain else None
            self._walk(spec.default, here.provided(is_left))

    def _lock(self, spec: specs.Lock, name: Any, here: Surroundings) -> Succeeds:
        if name in here.locks and (here.reach or not spec.name.names):
            self._problems.error(
                spec.at, f"the lock '{name}' is held above this node, so it would wait for ever."
            )
        return self._walk(spec.child, here if name is UNKNOWN else here._replace(locks=here.locks | {name}))

    def _assignments(self, targets: Iterable[Word], here: Surroundings) -> None:
        for target in targets:
            if reason := here.names.get(target.text, Binding()).read_only_because:
                self._problems.error(target.at, f"'{target.text}' is {reason}, so it is read-only.")


def _handling(here: Surroundings) -> Surroundings:
    return here.adding("failure", "the failure being handled")


def _truth(value: Any) -> Succeeds:
    return bool(value) if value is None or isinstance(value, (int, float, str, list, dict)) else None


def _opposite(answer: Succeeds) -> Succeeds:
    return None if answer is None else not answer
