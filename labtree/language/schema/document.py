"""The schema of a whole file, from a tree's leaves and subtrees."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from labtree.failure import is_code
from labtree.language import specs
from labtree.language.catalogue import Catalogue
from labtree.language.keywords import BUILT_IN_CODES, FORMAT_VERSION, MODIFIERS
from labtree.language.loader import File, load_catalogue
from labtree.language.parser import Parser
from labtree.language.problems import Problems
from labtree.language.raw import Scalar, one_or_many
from labtree.language.rig import CLOCKS
from labtree.language.schema import calls, nodes, values, words
from labtree.language.schema.values import NULL, TEXT, Schema, described, either, fields, mapping_of, named
from labtree.language.shipped import locate, shipped
from labtree.language.treefile import TREE_KEYS, TreeFile, read_top_level, read_tree_file

_HEADING = {
    "labtree": described({"const": FORMAT_VERSION}, "The format version."),
    "name": TEXT,
    "description": TEXT,
}


def schema_of(tree: File | None, leaves: Iterable[Any] = ()) -> Schema:
    """The tree may have mistakes: it is wanted most while a tree is being written."""
    catalogue = load_catalogue(tree, leaves)
    ignored = Problems()
    source = read_tree_file(locate(str(tree), "tree"), ignored) if tree else TreeFile()
    parser = Parser(source, catalogue, ignored)
    subtrees = parser.subtrees()
    bodies = [subtree.body for subtree in subtrees.values()]
    codes = _codes(catalogue, [*bodies, *map(parser.node, filter(None, [source.single("tree")]))])
    callees = {name: calls.of_subtree(subtree) for name, subtree in subtrees.items()}
    callees |= {name: calls.of_leaf(leaf) for name, leaf in catalogue.leaves.items()}
    # Unknown names are mistakes only while the file has no subtree or base that this schema has not seen.
    is_known = {
        "subtrees": {"propertyNames": _among(subtrees)},
        "extends": values.one_or_many(_among(_bases(source))),
    }
    trees = {mode: _tree_file(mode, callees) for mode in ("closed", "open")}
    by_mode = {"if": {"properties": is_known}, "then": trees["closed"], "else": trees["open"]}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "properties": _HEADING,
        "if": {"required": ["devices"]},
        "then": _rig_file(catalogue),
        "else": by_mode if catalogue.leaves else trees["open"],
        "definitions": {
            **values.DEFINITIONS,
            # Any code passes, since a tree may declare its own with `fail`. The known ones are offered.
            "code": either({"enum": codes}, {"type": "string", "pattern": r"^[^\sa-z0-9_$-][^\sa-z$.-]*$"}),
            **nodes.call_definitions(callees),
            **nodes.node_definitions("closed", callees, codes),
            **nodes.node_definitions("open", callees, codes),
        },
    }


def _among(names: Iterable[str]) -> Schema:
    return {"enum": list(names)} if names else {"not": {}}


def _bases(source: TreeFile) -> list[str]:
    """As the tree's own file names them."""
    keys = read_top_level(source.files[-1], "tree", TREE_KEYS, Problems()) if source.files else {}
    written = one_or_many(keys["extends"].raw) if "extends" in keys else []
    return list(dict.fromkeys(raw.text for raw in written if isinstance(raw, Scalar)))


def _codes(catalogue: Catalogue, pending: list[specs.Spec]) -> list[str]:
    codes = {*BUILT_IN_CODES, *(code for leaf in catalogue.leaves.values() for code in leaf.codes)}
    seen = set()
    while pending:
        if (spec := pending.pop()) not in seen:
            seen.add(spec)
            if isinstance(spec, (specs.Fail, specs.Check)) and spec.code and is_code(spec.code.text):
                codes.add(spec.code.text)
            pending += [part for _, part in spec.parts()]
    return sorted(codes)


def _tree_file(mode: str, callees: Mapping[str, calls.Callee]) -> Schema:
    node, duration = named(f"{mode}-node"), values.or_reference(named("duration"))
    variables = {"type": ["object", "null"], "propertyNames": words.VARIABLE}
    subtree = either(node, fields({"params": variables, "do": node, "returns": {}}, ["do"]))
    amendment = fields({name: named(f"{mode}-{name}") for name in MODIFIERS})
    amend = fields(dict.fromkeys(callees, amendment), others=amendment if mode == "open" else False)
    keys = {
        "tree": (node, "The root node."),
        "params": (variables, "Read-only inputs with their defaults, or the word `required`."),
        "vars": (variables, "Variables of the whole file, with their first values."),
        "subtrees": (mapping_of(subtree), "Named nodes, which are called like leaves."),
        "leaves": (
            either(values.one_or_many(TEXT), NULL),
            "Python files or modules with leaves and devices.",
        ),
        "rig": (_file_or(shipped("rig")), "The default rig: a file or a shipped name."),
        "extends": (either(values.one_or_many(_file_or(shipped("tree"))), NULL), "Trees to inherit from."),
        "amend": (either(amend, NULL), "Modifiers to add to each inherited call of a leaf or subtree."),
        "poll": (duration, "How often a watched condition is asked (20ms)."),
        "grace": (duration, "How long a halted leaf may take to stop (5s)."),
    }
    return fields(_HEADING | {key: described(*entry) for key, entry in keys.items()}, ["labtree"])


def _rig_file(catalogue: Catalogue) -> Schema:
    devices = described(mapping_of(calls.of_device(catalogue.devices)), "They open in this order.")
    return fields({**_HEADING, "clock": {"enum": list(CLOCKS)}, "devices": devices}, ["labtree"])


def _file_or(names: Iterable[str]) -> Schema:
    return either(_among(names), {"type": "string"})
