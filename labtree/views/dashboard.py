"""A run on a terminal: its lines scroll, and beneath them stand its progress and its running branches."""

from __future__ import annotations

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from labtree import events
from labtree.outline import Outline
from labtree.views.narration import NARRATED, narrate
from labtree.views.state import RunState
from labtree.views.text import clock, duration, last_step, one_line

_MOST_BRANCHES = 8
_STYLES = {events.Retrying: "yellow", events.Recovering: "yellow", events.Stopping: "bold red"}


class Dashboard:
    period = 0.1
    kinds: tuple[type, ...] | None = None

    def __init__(self, name: str, outline: Outline) -> None:
        self._name = name
        self._state = RunState(outline)
        self._console = Console(markup=False, highlight=False, emoji=False)
        self._live: Live | None = None

    def show(self, batch: list[events.Event], is_asking: bool) -> None:
        self._state.apply(batch)
        lines = [
            Text(line, _STYLES.get(type(event), ""))
            for event in batch
            if type(event) in NARRATED and (line := narrate(event, self._state.outline))
        ]
        if is_asking or self._state.finished:
            self.close()
        elif self._live is None:
            self._live = Live(console=self._console, auto_refresh=False, transient=True)
            self._live.start()
        if lines:
            self._console.print(Text("\n").join(lines), soft_wrap=True)
        if self._live is not None:
            self._live.update(self._picture(), refresh=True)

    def close(self) -> None:
        if self._live is not None:
            self._live.stop()
            self._live = None

    def _picture(self) -> RenderableType:
        state = self._state
        heading: list[RenderableType] = [Text(one_line(self._name), "bold"), Text(clock(state.time))]
        if (progress := state.progress()) and progress.total:
            loop = one_line(last_step(state.outline[progress.node].path))
            heading.append(ProgressBar(progress.total, progress.number - 1, width=24))
            heading.append(Text(f"{loop} {progress.number}/{progress.total}"))
        if activity := self._activity():
            heading.append(Text(one_line(activity), "bold yellow"))
        top = Table.grid(padding=(0, 2))
        top.add_row(*heading)
        tips = state.running_tips()
        more = [Text(f"  and {len(tips) - _MOST_BRANCHES} more")] * (len(tips) > _MOST_BRANCHES)
        return Group(top, *map(self._branch, tips[:_MOST_BRANCHES]), *more)

    def _activity(self) -> str:
        state = self._state
        busy = [f"{what} {name}" for name, what in state.devices.items() if what in ("opening", "closing")]
        return busy[0] if busy else "stopping" if state.stopping else "paused" if state.is_paused else ""

    def _branch(self, tip: int) -> Text:
        state = self._state
        entry, node = state.outline[tip], state.nodes[tip]
        what = "held" if tip in state.held else "stopping" if node.status == "halting" else ""
        notes = [what or duration(max(state.time - node.since, 0))]
        above = entry
        while above.parent is not None:
            above = state.outline[above.parent]
            if above.kind in ("retry", "recover") and state.nodes[above.id].note:
                notes.append(state.nodes[above.id].note)
        branch, _, name = one_line(entry.path).rpartition("/")
        after = f"  {', '.join(notes)}"
        room = max(self._console.width - len(name) - len(after) - 6, 1)
        branch = branch if len(branch) <= room else f"…{branch[-room:]}"
        line = Text.assemble("  ▸ ", (f"{branch}/" if branch else "", "dim"), (name, "cyan"), after)
        line.truncate(self._console.width, overflow="ellipsis")
        return line
