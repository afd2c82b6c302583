"""Says what is wrong with the keys of a node that has no kind, several, or keys that nobody knows."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from itertools import pairwise

from labtree.language.catalogue import Catalogue
from labtree.language.keywords import KINDS, MODIFIERS, OPTIONS
from labtree.language.problems import Problems, nearest
from labtree.language.raw import Scalar, Table, canonical
from labtree.language.slips import about_key, about_node, about_stray_text

_BESIDE = (*MODIFIERS, "save")


class Strangers:
    def __init__(
        self,
        catalogue: Catalogue,
        subtrees: Mapping[str, Collection[str]],
        variables: Collection[str],
        problems: Problems,
    ) -> None:
        """`subtrees` gives the parameters of each."""
        self._catalogue = catalogue
        self._subtrees = subtrees
        self._variables = variables
        self._problems = problems

    def report_in_node(self, raw: Table, heads: list[Scalar], unknown: list[Scalar]) -> None:
        for extra in heads[1:]:
            message = self._misplaced(extra, raw) or (
                f"a node has one kind, but this has '{heads[0].text}' and '{extra.text}'. "
                "For one after the other, start each with `- `."
            )
            self._problems.error(extra.at, message)
        if not heads and not unknown:
            message = "this node has no kind: it needs a leaf, a subtree, sequence or the like."
            if raw.entries:
                message += f" '{raw.entries[0][0].text}' stands beside the node that it is about."
            self._problems.error(raw.at, message)
        meant_as_kind = None
        if unknown and not heads:
            meant_as_kind = min(unknown, key=lambda key: nearest(key.text, _BESIDE, 0.8) is not None)
            self._report_kind(meant_as_kind)
        for key in unknown:
            if key is not meant_as_kind:
                advice = _cut_off(key, raw) or about_key(key.text, _BESIDE, "The modifiers are")
                self._problems.error(
                    key.at, self._misplaced(key, raw) or f"a node has no key '{key.text}'.{advice}"
                )

    def report_argument(self, callee: str, key: Scalar, raw: Table, known: list[str]) -> None:
        if key.text in _BESIDE:
            self._problems.error(key.at, f"'{key.text}' belongs beside '{callee}', not among its arguments.")
        else:
            advice = _cut_off(key, raw) or about_key(key.text, known, "Its arguments are")
            self._problems.error(key.at, f"{callee} has no argument '{key.text}'.{advice}")

    def _report_kind(self, key: Scalar) -> None:
        leaves = self._catalogue.leaves
        if key.text in self._catalogue.undecorated:
            self._problems.error(key.at, f"'{key.text}' is no leaf yet: put @action or @condition above it.")
        elif self._catalogue.is_complete:
            advice = about_node(key.text, [*leaves, *self._subtrees, *KINDS, *MODIFIERS], self._variables)
            if not advice and not leaves:
                advice = " No leaves are loaded: name their file in `leaves:` or with --leaves."
            self._problems.error(key.at, f"there is no leaf, subtree or kind '{key.text}'.{advice}")

    def _misplaced(self, key: Scalar, raw: Table) -> str:
        for other, _ in raw.entries:
            name = canonical(other.text)
            inner = OPTIONS.get(name) or self._subtrees.get(name, ())
            if leaf := self._catalogue.leaves.get(name):
                inner = [*leaf.signature.arguments, *leaf.signature.devices]
            if other is not key and canonical(key.text) in inner:
                return f"'{key.text}' belongs inside '{other.text}': indent it further."
        return ""


def _cut_off(key: Scalar, raw: Table) -> str:
    """Advice if `key` is the rest of the value before it, as in `{log: ready, go}`."""
    for (_, before), (this, value) in pairwise(raw.entries):
        is_bare = this is key and isinstance(value, Scalar) and not value.text
        if is_bare and isinstance(before, Scalar) and before.text and before.at.line == key.at.line:
            return about_stray_text(key.text)
    return ""
