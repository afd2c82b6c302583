"""Turns the raw nodes of a tree file into specs: tells kinds from calls, and gives calls their arguments."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from labtree.language import kinds, limits, modifiers, specs
from labtree.language.catalogue import Catalogue, place_of
from labtree.language.conversion import converter
from labtree.language.grammar import Grammar
from labtree.language.keywords import KINDS, MODIFIERS, RESERVED
from labtree.language.kinds import Written
from labtree.language.problems import Problems, hint, refuse
from labtree.language.raw import Items, Raw, Scalar, Table, canonical, described, is_null
from labtree.language.signatures import LeafType
from labtree.language.slips import meant_key
from labtree.language.specs import Spec, Subtree, Word
from labtree.language.strangers import Strangers
from labtree.language.treefile import Amendment, Definition, TreeFile
from labtree.language.values import Value

_SUBTREE_KEYS = ("params", "do", "returns")
_to_device_name = converter(str)


class _Header(NamedTuple):
    """What callers need to know of a subtree before its body is read."""

    params: dict[str, Value | None]
    body: Raw | None
    returns: Value | None


def is_required(default: Raw) -> bool:
    return isinstance(default, Scalar) and default.value == "required"


class Parser(Grammar):
    def __init__(self, source: TreeFile, catalogue: Catalogue, problems: Problems) -> None:
        super().__init__(problems)
        self._catalogue = catalogue
        self._definitions = source.section("subtrees")
        self._headers = {name: self._header(name, each) for name, each in self._definitions.items()}
        parameters = {name: header.params for name, header in self._headers.items()}
        variables = {*source.section("params"), *source.section("vars")}
        self._strangers = Strangers(catalogue, parameters, variables, problems)
        self._amendments: dict[str, list[Amendment]] = {}
        for amendment in source.amendments:
            self._amendments.setdefault(canonical(amendment.target.text), []).append(amendment)
        self._applied: set[Amendment] = set()
        self._parsed: dict[tuple[Raw, bool], Spec] = {}  # anchors and amendments are read once
        self._depth = 0

    def subtrees(self) -> dict[str, Subtree]:
        found = {}
        for name, (params, body, returns) in self._headers.items():
            at = self._definitions[name].key.at
            found[name] = Subtree(
                name, at, params, specs.Invalid(at) if body is None else self.node(body), returns
            )
        return found

    def report_idle_amendments(self) -> None:
        for name, amendments in self._amendments.items():
            for target in [amendment.target for amendment in amendments if amendment not in self._applied]:
                if self._is_callable(name):
                    self.problems.warn(
                        target.at, f"no inherited file calls '{name}', so this amends nothing."
                    )
                elif self._catalogue.is_complete:
                    advice = hint(name, [*self._headers, *self._catalogue.leaves])
                    self.problems.error(target.at, f"there is no leaf or subtree '{name}' to amend.{advice}")

    def node(self, raw: Raw, in_condition: bool = False) -> Spec:
        spec = self._parsed.get((raw, in_condition))
        if spec is None:
            self._depth += 1
            if self._depth > limits.TREE_DEPTH:
                refuse(raw.at, f"the tree is nested deeper than the limit of {limits.TREE_DEPTH} levels.")
            if len(self._parsed) > limits.TREE_NODES:
                refuse(raw.at, f"the tree is over the limit of {limits.TREE_NODES:,} nodes.")
            if isinstance(raw, Items):
                spec = specs.Sequence(raw.at, self.nodes(raw, "", in_condition))
            elif isinstance(raw, Table):
                spec = self._mapping(raw, in_condition)
            else:
                spec = self._scalar(raw, in_condition)
            self._depth -= 1
            self._parsed[raw, in_condition] = spec
        return spec

    def _header(self, name: str, definition: Definition) -> _Header:
        key, raw = definition
        if name in RESERVED or name in self._catalogue.leaves:
            taken = "a word of the language" if name in RESERVED else "also a leaf"
            self.problems.error(key.at, f"'{name}' is {taken}: rename the subtree.")
        elif not isinstance(key.value, str) or name[:1] in ("", "$"):
            self.problems.error(key.at, f"'{name}' is a value, so it cannot name a subtree.")
        keys = [key.text for key, _ in raw.entries] if isinstance(raw, Table) else []
        if not any(key in _SUBTREE_KEYS and not self._is_leaf(key) for key in keys):
            return _Header({}, raw, None)
        fields = self.fields(raw, f"the subtree '{name}'", _SUBTREE_KEYS, required=["do"])
        if isinstance(listed := fields.get("params"), Items):
            message = "params is a mapping of names to defaults, as in {speed: 20, target: required}."
            self.problems.error(listed.at, message)
            names = [each for each in listed.items if isinstance(each, Scalar)]
            fields["params"] = Table(listed.at, [(each, Scalar(each.at, "required", "")) for each in names])
        params = {
            self.variable(param, "a parameter"): None if is_required(default) else self.value(default)
            for param, default in self.entries(fields.get("params"), "params")
        }
        return _Header(params, fields.get("do"), self.optional(fields, "returns"))

    def _is_leaf(self, name: str) -> bool:
        return name in self._catalogue.leaves

    def _is_callable(self, name: str) -> bool:
        return name in self._catalogue.leaves or name in self._definitions

    def _scalar(self, raw: Scalar, in_condition: bool) -> Spec:
        is_expression = isinstance(raw.value, bool) or raw.text.startswith("$")
        if is_expression and in_condition:
            return specs.Check(raw.at, self.truth(raw))
        if is_expression:
            self.problems.error(raw.at, f"an expression is no node. Did you mean `check: {raw.text}`?")
        elif in_condition and not isinstance(raw.value, str):
            self.problems.error(raw.at, f"a condition belongs here, but it is {described(raw)}.")
        elif not isinstance(raw.value, str):
            self.problems.error(
                raw.at, f"a node belongs here, but it is {described(raw)}. To do nothing: succeed."
            )
        else:
            return self._mapping(Table(raw.at, [(raw, Scalar(raw.at, None, ""))]), in_condition)
        return specs.Invalid(raw.at)

    def _mapping(self, raw: Table, in_condition: bool) -> Spec:
        own: dict[str, Definition] = {}
        heads: list[Definition] = []
        unknown: list[Scalar] = []
        saves = None
        for key, value in raw.entries:
            if key.text in MODIFIERS:
                own[key.text] = Definition(key, value)
            elif key.text == "save":
                saves = Word(self.variable(value, "save"), value.at)
            elif key.text in KINDS or self._is_callable(canonical(key.text)):
                heads.append(Definition(key, value))
            else:
                unknown.append(key)
        if unknown or len(heads) != 1:
            self._strangers.report_in_node(raw, [head.key for head in heads], unknown)
        if not heads:
            return modifiers.wrap(self, specs.Invalid(raw.at), [own], saves)
        key, value = heads[0]
        node = Written(canonical(key.text), key.at, value, in_condition, saves.text if saves else None)
        if saves and node.name in KINDS and node.name != "ask":
            self.problems.error(
                saves.at, f"{node.name} has no result to save: only leaves, subtrees and ask do."
            )
        if node.name in KINDS:
            spec = kinds.READERS[node.name](self, node)
        elif self._is_leaf(node.name):
            spec = self._leaf_call(self._catalogue.leaves[node.name], node)
        else:
            spec = self._subtree_call(self._headers[node.name], node)
        amendments = [each for each in self._amendments.get(node.name, ()) if key.at.file in each.applies_to]
        if not (own or amendments or saves):
            return spec
        self._applied.update(amendments)
        return modifiers.wrap(self, spec, [own, *(each.modifiers for each in amendments)], saves)

    def _leaf_call(self, leaf: LeafType, node: Written) -> Spec:
        if leaf.never_answers:
            message = f"the condition {leaf.name} can only return None. Is a `return` missing?"
            self.problems.error(place_of(leaf.function, node.at), message)
        signature = leaf.signature
        required = [name for name, parameter in signature.arguments.items() if parameter.is_required]
        given = self._arguments(
            node, [*signature.arguments, *signature.devices], required, bool(signature.extra)
        )
        arguments, devices = {}, {}
        for name, raw in given.items():
            what = f"{leaf.name}'s argument '{name}'"
            if name in signature.devices:
                devices[name] = self.value(raw, what, _to_device_name, as_text=True)
            elif parameter := signature.parameter(name):
                arguments[name] = self.value(raw, what, parameter.convert, parameter.wants_text)
        for name in required:
            if name not in given and isinstance(written := signature.arguments[name].annotation, str):
                message = (
                    f"if {leaf.name}'s '{name}' is a device, import {written} at the top of the leaves file."
                )
                self.problems.warn(node.at, message)
        return specs.LeafCall(node.at, leaf, arguments, devices, node.save)

    def _subtree_call(self, header: _Header, node: Written) -> Spec:
        required = [name for name, default in header.params.items() if default is None]
        given = self._arguments(node, list(header.params), required)
        if node.save and header.returns is None:
            self.problems.error(
                node.at, f"the subtree '{node.name}' has no `returns`, so there is nothing to save."
            )
        return specs.SubtreeCall(
            node.at, node.name, {name: self.value(raw) for name, raw in given.items()}, node.save
        )

    def _arguments(
        self, node: Written, known: list[str], required: list[str], takes_any: bool = False
    ) -> Mapping[str, Raw]:
        given: dict[str, Raw] = {}
        misspelt = set()
        if isinstance(node.raw, Table):
            for key, raw in node.raw.entries:
                name = canonical(key.text)
                if name in known or (takes_any and name not in (*MODIFIERS, "save")):
                    given[name] = raw
                else:
                    self._strangers.report_argument(node.name, key, node.raw, known)
                    misspelt.add(meant_key(name, known))
        elif not is_null(node.raw):
            if known:
                given[known[0]] = node.raw
            else:
                self.problems.error(node.raw.at, f"{node.name} takes no arguments.")
        for name in required:
            if name not in given and name not in misspelt:
                self.problems.error(node.at, f"{node.name} needs the argument '{name}'.")
        return given
