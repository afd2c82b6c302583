"""What the search needs to know of a tree: its recovery branches, and the surroundings of each call site."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from labtree.language import specs
from labtree.language.keywords import BUILT_IN_CODES
from labtree.language.problems import Position
from labtree.language.specs import CONDITION_ROLES, Word
from labtree.language.workflow import Workflow
from labtree.outline import Entry
from labtree.workbench.record import Trace


class Use(NamedTuple):
    """One place in the expanded tree where a branch stands."""

    node: int
    is_round: bool
    """It has run if `node` went round again or tripped, rather than if `node` started."""
    protects: range
    """The nodes whose failure leads to it."""


class Branch(NamedTuple):
    """A piece of YAML that runs only after a failure. Subtrees and `amend` may put it in several places."""

    label: str
    at: Position
    path: str
    codes: tuple[str, ...] | None
    """Those that it takes up; None for any."""
    uses: tuple[Use, ...]

    def ran_in(self, trace: Trace) -> bool:
        return any(use.node in (trace.reacted if use.is_round else trace.reached) for use in self.uses)

    def takes(self, code: str) -> bool:
        return self.codes is None or code in self.codes

    def protects(self, node: int) -> bool:
        return any(node in use.protects for use in self.uses)


class Layout:
    def __init__(self, workflow: Workflow) -> None:
        self.workflow = workflow
        self.outline = workflow.outline
        self.sites = [entry for entry in self.outline if entry.site]
        found: dict[tuple[Position, str], Branch] = {}
        for entry in self.outline:
            for branch in self._branches_of(entry):
                first = found.setdefault((branch.at, branch.label), branch._replace(uses=()))
                found[branch.at, branch.label] = first._replace(uses=first.uses + branch.uses)
        self.branches = [branch for branch in found.values() if branch.label != "guard"]
        self.guards = [branch for branch in found.values() if branch.label == "guard"]

    def beneath(self, node: int) -> range:
        """With the node itself."""
        last = node
        while self.outline[last].children:
            last = self.outline[last].children[-1]
        return range(node, last + 1)

    def upward(self, node: int | None) -> Iterator[Entry]:
        """From the node itself to the root."""
        while node is not None:
            yield self.outline[node]
            node = self.outline[node].parent

    def gate_of(self, node: int, reached: set[int]) -> Entry | None:
        """The nearest to it that a run came."""
        return next((entry for entry in self.upward(node) if entry.id in reached), None)

    def question_of(self, site: Entry) -> tuple[str, bool]:
        """For a condition leaf: 'if', 'guard', 'until' or, as a step, ''; and whether a `not` inverts it."""
        is_inverted = False
        for entry in self.upward(site.id):
            is_inverted ^= entry.kind == "not"
            if entry.role in CONDITION_ROLES:
                return entry.role, is_inverted
        return "", is_inverted

    def has_timeout(self, site: Entry) -> bool:
        """One that can halt it. A timeout above an `always` cannot, and `--max-time` does not count."""
        for entry in self.upward(site.id):
            spec = self.workflow.nodes[entry.id].spec
            if isinstance(spec, specs.Timeout) and not spec.is_max_time:
                return True
            if entry.role == "always":
                break
        return False

    def raised_codes(self, site: Entry) -> list[str]:
        """What the leaf may raise. One that does not say is taken to raise what the tree expects of it."""
        leaf = self.workflow.leaves[site.calls]
        declared = [code for code in site.codes if code != leaf.false_code]
        if declared or leaf.fails is not None:
            return declared
        expected = [
            code
            for branch in self.branches
            if branch.protects(site.id)
            for code in branch.codes or ()
            if code not in BUILT_IN_CODES and not self._is_declared_for(branch, code)
        ]
        return list(dict.fromkeys([*expected, *["FAILED"] * (site.kind == "action")]))

    def codes_caused_by(self, site: Entry) -> set[str]:
        """A hang becomes a timeout, and a wrong answer becomes the code of whichever node asked."""
        indirect = BUILT_IN_CODES if site.kind == "condition" else ["TIMEOUT"] * site.waits
        return {*site.codes, *self.raised_codes(site), *indirect}

    def answers_past(self, gate: Entry, target: int) -> Iterator[tuple[Entry, bool]]:
        """What condition leaves would have to say for a run to get from `gate` to `target` beneath it."""
        for child in gate.children:
            if target in self.beneath(child):
                return
            entry = self.outline[child]
            if gate.kind == "fallback" and entry.kind == "if":
                entry = self.outline[entry.children[0]]
            is_wanted = gate.kind != "fallback" and entry.role != "until"
            if entry.role in CONDITION_ROLES or entry.kind in ("condition", "not"):
                for site in (site for site in self.sites if site.id in self.beneath(entry.id)):
                    nots = sum(each.kind == "not" and each.id >= entry.id for each in self.upward(site.id))
                    yield site, is_wanted != bool(nots % 2)

    def why_dead(self, branch: Branch) -> str:
        """What `labtree check` says, if it knows that none of the branch's codes can arrive."""
        spec = self.workflow.nodes[branch.uses[0].node].spec
        places = [word.at for word in getattr(spec, "only", None) or ()] if branch.uses[0].is_round else []
        warnings = {
            each.at: each.message for each in self.workflow.warnings if "cannot arrive" in each.message
        }
        places = places or [branch.at]
        return warnings[places[0]] if all(at in warnings for at in places) else ""

    def _is_declared_for(self, branch: Branch, code: str) -> bool:
        return any(
            code in entry.codes or (entry.kind == "fail" and entry.detail == code)
            for use in branch.uses
            for entry in self.outline[use.protects.start : use.protects.stop]
        )

    def _branches_of(self, entry: Entry) -> Iterator[Branch]:
        spec, children = self.workflow.nodes[entry.id].spec, entry.children
        if isinstance(spec, specs.Recover):
            for (word, _), child in zip(spec.handlers, children[1:], strict=True):
                use = Use(self._past_if(child), False, self.beneath(children[0]))
                codes = None if word.text == "any" else (word.text,)
                yield Branch(f"recover {word.text}", word.at, entry.path, codes, (use,))
        elif isinstance(spec, (specs.Retry, specs.TryEach)):
            use = Use(entry.id, True, self.beneath(children[0]))
            yield Branch(entry.kind, spec.at, entry.path, _texts(spec.only), (use,))
        elif isinstance(spec, specs.Guard):
            yield Branch(
                "guard", spec.at, entry.path, None, (Use(entry.id, True, self.beneath(children[0])),)
            )
        elif isinstance(spec, specs.Fallback):
            for number, child in enumerate(children[1:], 2):
                if any(self._is_attempt(earlier) for earlier in children[: number - 1]):
                    use = Use(self._past_if(child), False, range(children[0], child))
                    placed = self.workflow.nodes[child]
                    label = f"alternative {number} of the fallback"
                    yield Branch(label, placed.origin, placed.entry.path, _texts(spec.only), (use,))

    def _past_if(self, node: int) -> int:
        """A handler whose `if` was false has not run."""
        return self.outline[node].children[1] if self.outline[node].kind == "if" else node

    def _is_attempt(self, node: int) -> bool:
        """A fallback that passes over an `if` or a mere question is choosing, not recovering."""
        kinds = {self.outline[index].kind for index in self.beneath(node)}
        return self.outline[node].kind != "if" and not kinds.isdisjoint(("action", "ask", "timeout"))


def _texts(words: tuple[Word, ...] | None) -> tuple[str, ...] | None:
    return tuple(word.text for word in words) if words else None
