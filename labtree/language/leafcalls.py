"""Checks a call of a leaf against the rig, and lets the leaf check its own arguments."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from labtree.language import specs
from labtree.language.problems import Problems
from labtree.language.raw import Items, Table
from labtree.language.rig import NoSuchDevice, Rig
from labtree.language.signatures import LeafType
from labtree.language.surroundings import UNKNOWN, Surroundings
from labtree.language.values import Value, known_part


class LeafCalls:
    def __init__(self, rig: Rig, problems: Problems) -> None:
        self.codes: dict[specs.LeafCall, tuple[str, ...] | None] = {}
        """For the leaves whose codes depend on their arguments."""
        self._rig = rig
        self._problems = problems
        self._lacking: set[tuple[LeafType, str]] = set()

    def check(self, call: specs.LeafCall, found: Mapping[Value, Any], here: Surroundings) -> None:
        if call.leaf.check or call.leaf.codes_of_call:
            self._ask_the_leaf(call, found, here)
        if not here.is_called:
            return
        for name, parameter in call.leaf.signature.devices.items() if self._rig.is_complete else ():
            named = call.devices.get(name)
            if (named and found[named] is UNKNOWN) or (not named and (call.leaf, name) in self._lacking):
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

    def _ask_the_leaf(self, call: specs.LeafCall, found: Mapping[Value, Any], here: Surroundings) -> None:
        arguments = {}
        for name, value in call.arguments.items():
            if found[value] is not UNKNOWN:
                arguments[name] = found[value]
            elif (
                isinstance(value.raw, (Items, Table))
                and (part := known_part(value.raw, here.known)) is not ...
            ):
                arguments[name] = part
        try:
            if call.leaf.check:
                call.leaf.check(arguments)
            if call.leaf.codes_of_call:
                codes, so_far = call.leaf.codes_of_call(arguments), self.codes.get(call, ())
                is_known = codes is not None and so_far is not None
                self.codes[call] = (
                    tuple(dict.fromkeys([*(so_far or ()), *(codes or ())])) if is_known else None
                )
        except ValueError as error:
            self._problems.error(call.at, f"{call.leaf.name}: {error}")
        except Exception as error:
            self._problems.error(call.at, f"{call.leaf.name} could not check its arguments: {error!r}")
