"""Counts the calls of leaves, and says which of them meets an injected fault."""

from __future__ import annotations

from collections.abc import Iterable

from labtree.failure import Failure
from labtree.language.faults import TRUE, Fault


class Injection:
    """One fault, shared by the call sites that it applies to."""

    def __init__(self, fault: Fault) -> None:
        self.fault = fault
        self.calls = 0
        self.has_struck = False

    def is_due(self) -> bool:
        """Counts a call."""
        self.calls += 1
        return self.calls == self.fault.call or (self.fault.persists and self.calls > self.fault.call)


def fault_of_this_call(injections: Iterable[Injection]) -> Fault | None:
    """Each counts the call. Of several that are due, the first strikes."""
    due = [injection for injection in injections if injection.is_due()]
    if not due:
        return None
    due[0].has_struck = True
    return due[0].fault


def injected(fault: Fault) -> Failure:
    return Failure(fault.what, "injected")


def forced_answer(fault: Fault, false_code: str) -> bool:
    """What a condition says under `fault`. Any other code is raised, and means that it cannot tell."""
    if fault.what not in (TRUE, false_code):
        raise injected(fault)
    return fault.what == TRUE
