"""Which rows of the tree the terminal lists, and which of them the cursor is on."""

from __future__ import annotations

import time

from labtree.views.live.scene import Scene

_LINGER = 10.0  # a branch stays open for this long after it ran, so that a loop does not flicker
_MOVES = {"up": -1, "down": 1, "page up": -15, "page down": 15}


class Listing:
    """Without a cursor it follows what is running."""

    def __init__(self, scene: Scene) -> None:
        self.cursor: int | None = None
        self.visible = [0]
        self.focus = 0
        """The row to keep in view."""
        self.open = {0}
        self._scene = scene
        self._ran_at: dict[int, float] = {}

    def refresh(self) -> None:
        rows, states = self._scene.rows, self._scene.row_states()
        if self.cursor is None:
            now, active = time.monotonic(), [index for index, state in enumerate(states) if state.is_active]
            self._ran_at.update({rows[index].parent or 0: now for index in active})
            self.open = {0, *(index for index, at in self._ran_at.items() if now - at < _LINGER)}
            self.focus = max(active, key=lambda i: (states[i].status == "held", rows[i].depth), default=0)
        else:
            self.focus = self.cursor
        shown = {0: None}
        for index, row in enumerate(rows):
            if row.parent in shown and row.parent in self.open:
                shown[index] = None
        self.visible = list(shown)

    def press(self, key: str) -> None:
        self.refresh()
        if key == "escape":
            self.cursor = None
        elif key in _MOVES or key in ("left", "right"):
            self.cursor = self.focus if self.cursor is None else self._moved(self.cursor, key)

    def _moved(self, cursor: int, key: str) -> int:
        row = self._scene.rows[cursor]
        if key == "right":
            self.open.add(cursor)
        elif key == "left" and cursor in self.open and row.node.children:
            self.open.discard(cursor)
        elif key == "left":
            return row.parent or 0
        else:
            position = self.visible.index(cursor) + _MOVES[key]
            return self.visible[max(0, min(position, len(self.visible) - 1))]
        return cursor
