"""Counts the calls of leaves, and says which of them meets an injected fault."""

from __future__ import annotations

from collections.abc import Iterable

from labtree.failure import Failure
from labtree.language.faults import Fault


class Injection:
    """One fault, shared by the call sites that it applies to."""

    def __init__(self, fault: Fault) -> None:
        self.fault = fault
        self._calls = 0

    def strikes(self) -> bool:
        self._calls += 1
        return self.fault.call in (None, self._calls)


def fault_of_this_call(injections: Iterable[Injection]) -> Fault | None:
    striking = [injection.fault for injection in injections if injection.strikes()]
    return striking[0] if striking else None


def injected(fault: Fault) -> Failure:
    return Failure(fault.what, "injected")
