"""The `params` and `vars` of a tree file, with what the caller overrides."""

from __future__ import annotations

from typing import Any

from labtree.language.conversion import Mismatch, to_duration
from labtree.language.grammar import Grammar
from labtree.language.overrides import Override
from labtree.language.parser import is_required
from labtree.language.problems import hint
from labtree.language.rig import Rig
from labtree.language.specs import Word
from labtree.language.treefile import TreeFile
from labtree.language.values import EvaluationError, Value


class Declarations:
    def __init__(self, source: TreeFile, grammar: Grammar, overrides: list[Override], to_run: bool) -> None:
        self.params: dict[str, Any] = {}
        """Those that have a value."""
        self.param_names = source.section("params").keys()
        self.vars: dict[str, tuple[Word, Value]] = {}
        """Each comes after those that its first value reads."""
        self.first_values: dict[str, Any] = {}
        """Of the params and vars for which they could be worked out."""
        self._source = source
        self._grammar = grammar
        self._problems = grammar.problems
        self._var_names = source.section("vars").keys()
        self._given = {each.name: each for each in overrides if not each.device}
        self._read_params(self._given, to_run)
        self._read_vars()

    def duration(self, key: str, default: float) -> float:
        """`poll` or `grace`."""
        raw = self._source.single(key)
        if raw is None:
            return default
        known = dict(self.params)
        self._evaluate("", self._of_params(self._grammar.value(raw, key, to_duration), key), known)
        if known.get("") == 0:
            self._problems.error(raw.at, f"{key} must be more than zero.")
        return float(known.get("", default))

    def report_strange_settings(self, rig: Rig) -> None:
        for name, override in self._given.items():
            if name in self._var_names:
                self._problems.error(override.at, f"'{name}' is in vars, and --set changes params only.")
            elif name not in self.param_names:
                owners = [
                    device.name for device in rig.devices.values() if name in device.signature.arguments
                ]
                advice = hint(name, self.param_names, "Its parameters are")
                if owners:
                    advice = f" For the device's option, write {owners[0]}.{name}."
                self._problems.error(override.at, f"the tree has no parameter '{name}'.{advice}")

    def _read_params(self, given: dict[str, Override], to_run: bool) -> None:
        defaults: dict[str, Value | None] = {}
        for name, (key, raw) in self._source.section("params").items():
            self._grammar.variable(key, "a parameter")
            defaults[name] = None if is_required(raw) else self._of_params(self._grammar.value(raw), name)
            if is_required(raw) and name not in given and to_run:
                self._problems.error(key.at, f"the parameter '{name}' is required: add --set {name}=VALUE.")
        for name in self._in_order(defaults):
            if default := defaults[name]:
                self._evaluate(name, default, self.params)
            if name in given:
                try:
                    self.params[name] = given[name].in_place_of(self.params.get(name))
                except Mismatch as mismatch:
                    self._problems.error(given[name].at, mismatch.about(name))

    def _read_vars(self) -> None:
        written = {}
        for name, (key, raw) in self._source.section("vars").items():
            self._grammar.variable(key, "a variable")
            written[name] = Word(key.text, key.at), self._grammar.value(raw)
        self.first_values.update(self.params)
        for name in self._in_order({name: value for name, (_, value) in written.items()}):
            self.vars[name] = written[name]
            self._evaluate(name, written[name][1], self.first_values)

    def _of_params(self, value: Value, what: str) -> Value:
        if any(name in self._var_names for name in value.names):
            self._problems.error(value.at, f"{what} is fixed for the run, so it can refer to params only.")
        return value

    def _in_order(self, values: dict[str, Value | None]) -> list[str]:
        """As written, but each after those that it reads: `extends` leaves a file no say in the order."""
        ordered: dict[str, None] = {}
        waiting: list[str] = []

        def add(name: str) -> None:
            value = values[name]
            if value and name in waiting:
                circle = " → ".join([*waiting[waiting.index(name) :], name])
                self._problems.error(value.at, f"this value depends on itself: {circle}.")
            elif name not in ordered:
                waiting.append(name)
                for needed in sorted(value.names) if value else ():
                    if needed in values:
                        add(needed)
                ordered[waiting.pop()] = None

        for name in values:
            add(name)
        return list(ordered)

    def _evaluate(self, name: str, value: Value, known: dict[str, Any]) -> None:
        """Adds `value` to `known`, if all that it reads is there."""
        for missing in sorted(value.names):
            if missing not in self.param_names and missing not in self._var_names:
                advice = hint(missing, [*self.param_names, *self._var_names])
                self._problems.error(value.at, f"there is no '{missing}' in params or vars.{advice}")
        if value.names <= known.keys() and not value.is_broken:
            try:
                known[name] = value.evaluate(known.__getitem__)
            except EvaluationError as error:
                self._problems.error(error.at, str(error))
