"""Draws the desk as lines that fill a terminal."""

from __future__ import annotations

import json
import textwrap

from rich.text import Text

from labtree.views.console.desk import Desk
from labtree.views.live.rows import Row, RowState
from labtree.views.text import clock, duration, last_step, one_line, place

# Status → its sign, its sign where only ASCII can be shown, and its style.
_LOOKS = {
    "idle": ("·", ".", "dim"),
    "running": ("▶", ">", "bold cyan"),
    "succeeded": ("✓", "+", "green"),
    "failed": ("✗", "x", "red"),
    "skipped": ("–", "-", "dim"),
    "halting": ("□", "!", "yellow"),
    "halted": ("■", "#", "none"),
    "held": ("‖", "=", "bold yellow"),
    "true": ("✓", "+", "green"),
    "false": ("ø", "o", "dim"),
}
_WORDS = {"held": "held", "halting": "stopping", "halted": "halted", "skipped": "skipped"}
_PHASES = {
    "starting": "white",
    "running": "cyan",
    "succeeded": "green",
    "emergency stop": "red",
    "failed": "red",
}
_TONES = {"warning": "yellow", "alarm": "bold red"}
_KEYS = (
    "^X EMERGENCY STOP, p pause, r resume, s step, c cancel the run, q quit watching",
    "arrows choose a node, b breakpoint, f fail its next call, Esc follow the run",
)
_TYPING_KEYS = "^X EMERGENCY STOP, Enter send, Tab next choice, Esc put aside"


class Screen:
    def __init__(self, desk: Desk, is_ascii: bool) -> None:
        self._desk, self._scene, self._is_ascii = desk, desk.remote.scene, is_ascii
        self._top = 0

    def lines(self, width: int, height: int) -> list[Text]:
        above = [self._heading(), self._rule("", width)]
        below = [*self._selected(), self._variables(), self._rule(" log ", width)]
        below += [*self._log(height // 6), self._rule("", width), *self._prompt(width)]
        lines = [*above, *self._tree(max(height - len(above) - len(below), 1), width), *below]
        for line in lines:
            line.truncate(width, overflow="crop" if self._is_ascii else "ellipsis")
        return lines[-height:]

    def _heading(self) -> Text:
        remote, state, phase = self._desk.remote, self._scene.state, self._scene.phase
        style = "red" if remote.trouble else _PHASES.get(phase, "yellow")
        line = Text.assemble(
            (one_line(remote.description["name"]), "bold"),
            "  ",
            (f" {remote.trouble or phase} ", f"bold reverse {style}"),
            f"  {clock(state.time)}",
        )
        if progress := state.progress():
            loop = one_line(last_step(state.outline[progress.node].path))
            line.append(f"  {loop} {progress.number} of {progress.total}")
        if remote.description["devices"]:
            line.append("  simulated" if remote.description["simulated"] else "  real hardware", "dim")
        return line

    def _rule(self, title: str, width: int) -> Text:
        return Text(title.center(width, "-" if self._is_ascii else "─"), "dim")

    def _tree(self, height: int, width: int) -> list[Text]:
        listing, states = self._desk.listing, self._scene.row_states()
        position = listing.visible.index(listing.focus) if listing.focus in listing.visible else 0
        if not self._top <= position < self._top + height:
            self._top = position - height // 2
        self._top = max(0, min(self._top, len(listing.visible) - height))
        shown = listing.visible[self._top : self._top + height]
        margin = min(self._scene.rows[index].depth for index in shown)
        lines = [self._row(index, states[index], margin, width) for index in shown]
        return lines + [Text() for _ in range(height - len(lines))]

    def _row(self, index: int, state: RowState, margin: int, width: int) -> Text:
        row, listing = self._scene.rows[index], self._desk.listing
        core, role = row.node.core, row.node.top.role
        sign, ascii_sign, style = _LOOKS[state.status]
        line = Text.assemble(
            ("@" if state.has_breakpoint else " ", "bold yellow"),
            " " * min(2 * (row.depth - margin), width // 3),
            (f"{ascii_sign if self._is_ascii else sign} ", style),
            (f"{one_line(role)}: " if role else "", "dim"),
            (one_line(core.label), "dim" if state.status == "idle" else "bold" if state.is_active else ""),
            (" [+]" if row.node.children and index not in listing.open else "", "dim"),
            (f"  {one_line(core.detail)}" if core.detail else "", "dim"),
        )
        right = Text.assemble(
            (f" {one_line(self._notes(row, state))}", style),
            (f"  {state.failures} failed" if state.failures else "", "red"),
            (f"{f'{state.attempts}x' if state.attempts > 1 else '':>6}", "dim"),
        )
        line.truncate(max(width - right.cell_len, width // 2), overflow="crop", pad=True)
        line.append(right)
        if index == listing.cursor:
            line.stylize("reverse")
        return line

    def _notes(self, row: Row, state: RowState) -> str:
        scene, core = self._scene, row.node.core.id
        fault = f"next: {scene.faults[core]}" if core in scene.faults else ""
        is_timed = core in scene.timeline.running
        elapsed = duration(round(max(scene.state.time - state.since, 0), 1)) if is_timed else ""
        return ", ".join(filter(None, (fault, _WORDS.get(state.status), state.note, elapsed)))

    def _selected(self) -> list[Text]:
        if (cursor := self._desk.listing.cursor) is None:
            return []
        node, failure = self._scene.rows[cursor].node, self._scene.row_states()[cursor].failure
        facts = [f"{node.core.label} at {place(node.core.file, node.core.line)}", *node.tags]
        return [
            Text(one_line("; ".join(facts)), "cyan"),
            Text(one_line(f"last: {failure}") * bool(failure), "red"),
        ]

    def _variables(self) -> Text:
        pairs = self._scene.state.variables.items()
        texts = (f"{name}={json.dumps(value, ensure_ascii=False)[:40]}" for name, value in pairs)
        return Text(one_line("  ".join(texts)))

    def _log(self, height: int) -> list[Text]:
        last = list(self._scene.log)[-height:] if height else []
        return [Text(line.text, _TONES.get(line.tone, "")) for line in last] + [Text()] * (height - len(last))

    def _prompt(self, width: int) -> list[Text]:
        entry, message = self._desk.entry, self._desk.message
        if entry is None and self._scene.state.questions and not message:
            message = "A question is open: press a to answer it."
        lines = [Text(one_line(message), "bold yellow")] if message else []
        if entry is None:
            return [*lines, *map(_key_line, _KEYS)]
        choices = f" ({'/'.join(entry.choices)})" if entry.choices else ""
        default = "" if entry.default is None else f" [{entry.default}]"
        question = textwrap.wrap(one_line(f"{entry.prompt}{choices}{default}"), width, max_lines=6)
        typed = Text.assemble(f"> {one_line(entry.text)[3 - width :]}", (" ", "reverse"))
        return [*lines, *(Text(line, "bold yellow") for line in question), typed, _key_line(_TYPING_KEYS)]


def _key_line(keys: str) -> Text:
    line = Text()
    for key, _, meaning in (each.partition(" ") for each in keys.split(", ")):
        style = "bold red" if key == "^X" else ""
        line.append(key, style or "bold").append(f" {meaning}  ", style or "dim")
    line.rstrip()
    return line
