"""`--fail LEAF[#SITE]:WHAT[@N|@N+|@all]`: faults to inject on a simulated rig."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from labtree.failure import is_code
from labtree.language.conversion import Mismatch, to_duration
from labtree.language.keywords import BUILT_IN_CODES
from labtree.language.problems import Position, Problems, TreeError, hint, refuse
from labtree.language.raw import canonical
from labtree.language.rig import Rig
from labtree.language.signatures import LeafType
from labtree.outline import Entry, Outline

HANG, CANCEL, TRUE = "hang", "cancel", "true"

_NUMBER = "[1-9][0-9]{0,17}"
_FAULT = re.compile(
    rf"(?P<leaf>[^:@#]+)(?:#(?P<site>{_NUMBER}))?:"
    rf"(?:cancel\+(?P<after>[^:@]+)|(?P<what>[^:@]+))(?:@(?:all|(?P<call>{_NUMBER})(?P<on>\+)?))?"
)
_FORM = (
    "write LEAF:CODE, LEAF:CODE@N, LEAF:CODE@N+ or LEAF:CODE@all, "
    "with an UPPER_SNAKE code, hang, cancel or true as CODE."
)


class Fault(NamedTuple):
    nodes: tuple[int, ...]
    """The call sites whose calls count."""
    what: str
    """A failure code, HANG, CANCEL or, for a condition, TRUE."""
    call: int
    """The first call that it strikes, counted from 1."""
    persists: bool = False
    """It strikes all later calls too."""
    after: float = 0
    """How long into the call a CANCEL comes."""
    text: str = ""
    """As it was asked for."""


def read_faults(
    texts: Iterable[str], outline: Outline, leaves: Mapping[str, LeafType], rig: Rig, problems: Problems
) -> tuple[Fault, ...]:
    faults = []
    for text in [texts] if isinstance(texts, str) else texts:
        try:
            faults.append(read_fault(text, outline, leaves, rig))
        except TreeError as error:
            problems.add(error.problems)
    return tuple(faults)


def read_fault(text: str, outline: Outline, leaves: Mapping[str, LeafType], rig: Rig) -> Fault:
    at = Position(f"--fail {text}")
    if rig.real_devices:
        refuse(at, f"failures are injected on simulated rigs only, but '{rig.real_devices[0]}' is real.")
    match = _FAULT.fullmatch(canonical(text))
    what = (match["what"] or CANCEL) if match else ""
    if not match or not (is_code(what) or what in (HANG, CANCEL, TRUE)):
        advice = f" Did you mean '{what.upper()}'?" if is_code(what.upper()) else ""
        refuse(at, _FORM + advice)
    name = match["leaf"]
    sites = _sites(name, int(match["site"] or 0), outline, at)
    declared = dict.fromkeys(code for site in sites for code in site.codes)
    if what in (HANG, CANCEL):
        if not sites[0].waits:
            refuse(at, f"{name} takes no time, so there is no {what} in the middle of it.")
    elif what == TRUE:
        if sites[0].kind != "condition":
            refuse(at, f"{name} is an action, and only a condition can be made to answer true.")
    elif leaves[name].fails is not None and what not in (*declared, *BUILT_IN_CODES):
        refuse(at, f"{name} does not declare the code {what}.{hint(what, declared, 'Its codes are')}")
    try:
        after = to_duration(match["after"] or 0)
    except Mismatch as mismatch:
        refuse(at, mismatch.about("what follows cancel+"))
    persists = bool(match["on"]) or match[0].endswith("@all")
    return Fault(tuple(site.id for site in sites), what, int(match["call"] or 1), persists, after, text)


def _leaves_under(entry: Entry, outline: Outline) -> Iterator[str]:
    if entry.site:
        yield entry.calls
    for child in entry.children:
        yield from _leaves_under(outline[child], outline)


def _sites(leaf: str, number: int, outline: Outline, at: Position) -> list[Entry]:
    sites = [entry for entry in outline if entry.site and entry.calls == leaf]
    if not sites:
        for call in (entry for entry in outline if entry.calls == leaf):
            inside = ", ".join(dict.fromkeys(_leaves_under(call, outline))) or "none"
            refuse(at, f"'{leaf}' is a subtree, and only a leaf can be made to fail. Its leaves: {inside}.")
        advice = hint(leaf, dict.fromkeys(entry.calls for entry in outline if entry.site), "It calls")
        refuse(at, f"the tree calls no leaf '{leaf}'.{advice}")
    if number > len(sites):
        refuse(at, f"the last call of {leaf} in the tree is #{len(sites)}. `labtree show` numbers them.")
    return [sites[number - 1]] if number else sites
