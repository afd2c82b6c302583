"""What a simulator saw that was unsafe."""

from __future__ import annotations

from labtree import Context


class Violations:
    """Counts each for the metric `violations`, and logs it in the words that the workbench looks for."""

    def __init__(self, context: Context) -> None:
        self.count = 0
        self._context = context
        self._standing: set[str] = set()

    def add(self, what: str) -> None:
        self.count += 1
        self._context.log(f"violation: {what}")
        self._context.emit("violation", what)

    def once(self, what: str) -> None:
        """Counts `what` only the first time."""
        self.judge(True, what)

    def judge(self, is_unsafe: bool, what: str) -> None:
        """A violation that goes on from one look to the next counts once."""
        if not is_unsafe:
            self._standing.discard(what)
        elif what not in self._standing:
            self._standing.add(what)
            self.add(what)
