"""A tree as text, Mermaid or Graphviz, with its recovery branches marked."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from labtree.outline import Entry, Outline
from labtree.views.folding import Folded, fold
from labtree.views.text import one_line

_RECOVERY_MARK = "↻"
_RECOVERY_FILL, _RECOVERY_LINE = "#ffe9c7", "#b45309"
_LONGEST_LINE_IN_A_BOX = 48


def as_text(outline: Outline) -> str:
    sites = Counter(entry.calls for entry in outline if entry.site)

    def lines(node: Folded, first_indent: str, indent: str) -> Iterator[str]:
        core = node.core
        role = f"{node.top.role}: " if node.top.role else ""
        mark = f"{_RECOVERY_MARK} " if node.top.is_recovery else ""
        site = f"#{core.site}" if core.site and sites[core.calls] > 1 else ""
        what = core.calls or core.kind
        name = f"{what}{site}" if core.label == what else f"{core.label} ({what}{site})"
        tags = "".join(f"  [{tag}]" for tag in node.tags)
        yield first_indent + one_line(f"{mark}{role}{name} {core.detail}".rstrip() + tags)
        children = _without_bare_list(node)
        for child in children:
            branch, beneath = ("└─ ", "   ") if child is children[-1] else ("├─ ", "│  ")
            yield from lines(child, indent + branch, indent + beneath)

    legend = ["", f"{_RECOVERY_MARK} runs only after a failure"] * any(entry.is_recovery for entry in outline)
    return "\n".join([*lines(fold(outline), "", ""), *legend])


def as_mermaid(outline: Outline) -> str:
    lines = ["flowchart LR", f"  classDef recovery fill:{_RECOVERY_FILL},stroke:{_RECOVERY_LINE},color:#000"]
    for node, above, in_recovery in _walk(fold(outline)):
        label = "<br>".join(map(_for_mermaid, _box_lines(node)))
        shape = f'(["{label}"])' if _is_test(node.core) else f'["{label}"]'
        lines.append(f"  n{node.top.id}{shape}{':::recovery' if in_recovery else ''}")
        if above is not None:
            arrow = "-.->" if node.top.is_recovery else "-->"
            role = f'|"{_for_mermaid(node.top.role)}"|' if node.top.role else ""
            lines.append(f"  n{above.top.id} {arrow}{role} n{node.top.id}")
    return "\n".join(lines)


def as_graphviz(outline: Outline) -> str:
    lines = ["digraph tree {", "  rankdir=LR; ordering=out;"]
    lines.append('  node [shape=box, fontname="Helvetica"]; edge [fontname="Helvetica"];')
    for node, above, in_recovery in _walk(fold(outline)):
        label = "\\n".join(map(_for_graphviz, _box_lines(node)))
        styles = ",".join(["rounded"] * _is_test(node.core) + ["filled"] * in_recovery)
        colours = f', fillcolor="{_RECOVERY_FILL}", color="{_RECOVERY_LINE}"' if in_recovery else ""
        lines.append(f'  n{node.top.id} [label="{label}", style="{styles}"{colours}];')
        if above is not None:
            look = f', style=dashed, color="{_RECOVERY_LINE}"' if node.top.is_recovery else ""
            lines.append(
                f'  n{above.top.id} -> n{node.top.id} [label="{_for_graphviz(node.top.role)}"{look}];'
            )
    return "\n".join([*lines, "}"])


def _without_bare_list(node: Folded) -> list[Folded]:
    """A subtree that is a plain list shows its steps directly."""
    children: list[Folded] = []
    for child in node.children:
        is_bare = child.top.label == "sequence" and child.top.parent == node.core.id and child.children
        children += child.children if is_bare and node.core.kind == "subtree" else [child]
    return children


def _walk(
    node: Folded, above: Folded | None = None, in_recovery: bool = False
) -> Iterator[tuple[Folded, Folded | None, bool]]:
    in_recovery = in_recovery or node.top.is_recovery
    yield node, above, in_recovery
    for child in node.children:
        yield from _walk(child, node, in_recovery)


def _is_test(entry: Entry) -> bool:
    return entry.kind in ("condition", "check")


def _box_lines(node: Folded) -> list[str]:
    lines = [one_line(line) for line in (node.core.label, node.core.detail, *node.tags) if line]
    most = _LONGEST_LINE_IN_A_BOX
    return [line if len(line) <= most else f"{line[: most - 1]}…" for line in lines]


def _for_mermaid(text: str) -> str:
    return "".join(c if c.isalnum() or c in " _.,=-/…" else f"#{ord(c)};" for c in one_line(text))


def _for_graphviz(text: str) -> str:
    return one_line(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
