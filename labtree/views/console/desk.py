"""What each key does."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

from labtree.events import Asked
from labtree.views.console.listing import Listing
from labtree.views.live.connection import Message
from labtree.views.live.remote import Remote
from labtree.views.live.rows import Row

_PLAIN_CONTROLS = {"p": "pause", "r": "resume", "s": "step"}


@dataclass
class Entry:
    """A line that the operator is typing."""

    prompt: str
    choices: Sequence[str]
    default: str | None
    submit: Callable[[str], None]
    question: int | None = None
    text: str = ""

    @property
    def meant(self) -> str:
        """The default for nothing, or the one choice that begins with what was typed."""
        text = self.text.strip()
        if not text:
            return self.default or ""
        for fits in (str.__eq__, str.startswith):
            if len(alike := [each for each in self.choices if fits(each.casefold(), text.casefold())]) == 1:
                return alike[0]
        return text


class Desk:
    """Hold the scene's lock while using it."""

    def __init__(self, remote: Remote) -> None:
        self.remote = remote
        self.listing = Listing(remote.scene)
        self.entry: Entry | None = None
        self.message = ""
        self.has_quit = False
        self._put_aside: set[int] = set()

    def refresh(self) -> None:
        self.listing.refresh()
        questions, entry = self.remote.scene.state.questions, self.entry
        # A half-typed answer stays when its question goes, or its last letters would act as controls.
        if entry and entry.question is not None and entry.question not in questions and not entry.text:
            self.entry = None
        self._put_aside &= questions.keys()
        if self.entry is None and (fresh := questions.keys() - self._put_aside):
            self._ask(questions[min(fresh)])

    def press(self, key: str) -> None:
        self.message = ""
        if key == "ctrl-x":
            self._send("emergency_stop")
        elif self.entry is not None:
            self._type(self.entry, key)
        elif key in _PLAIN_CONTROLS:
            self._send(_PLAIN_CONTROLS[key])
        elif key == "c":
            self.entry = Entry("Halt the tree and clean up?", ("yes", "no"), "no", self._cancel)
        elif key == "a":
            self._put_aside.clear()
        elif key == "q":
            self.has_quit = True
        elif key not in ("b", "f"):
            self.listing.press(key)
        elif self.listing.cursor is None:
            self.message = "First choose a node with the arrow keys."
        else:
            (self._toggle_breakpoint if key == "b" else self._fail)(
                self.remote.scene.rows[self.listing.cursor]
            )

    def _type(self, entry: Entry, key: str) -> None:
        if key == "escape":
            self.entry = None
        elif key == "enter" and entry.choices and entry.meant not in entry.choices:
            self.message, entry.text = f"Choose one of: {', '.join(entry.choices)}", ""
        elif key == "enter":
            self.entry = None
            entry.submit(entry.meant)
        elif key == "tab" and entry.choices:
            position = entry.choices.index(entry.text) + 1 if entry.text in entry.choices else 0
            entry.text = entry.choices[position % len(entry.choices)]
        elif key == "backspace":
            entry.text = entry.text[:-1]
        elif len(key) == 1 and key.isprintable():
            entry.text += key

    def _ask(self, asked: Asked) -> None:
        def answer(text: str) -> None:
            self._send("answer", number=asked.number, text=text)

        self._put_aside.add(asked.number)
        self.entry = Entry(asked.question, asked.choices, asked.default, answer, asked.number)

    def _cancel(self, answer: str) -> None:
        if answer == "yes":
            self._send("cancel")

    def _toggle_breakpoint(self, row: Row) -> None:
        node = row.node.top.id
        self._send("breakpoint", node=node, is_set=node not in self.remote.scene.state.breakpoints)

    def _fail(self, row: Row) -> None:
        leaf = row.node.core
        if not self.remote.description["simulated"]:
            self.message = "Failures are injected on simulated rigs only."
        elif not row.faults:
            self.message = f"{leaf.label} is no leaf."
        else:
            prompt = f"Make the next {leaf.label} fail with"
            self.entry = Entry(
                prompt, row.faults, row.faults[0], lambda c: self._send("fail", node=leaf.id, code=c)
            )

    def _send(self, control: str, **arguments: Any) -> None:
        self.remote.control({"do": control, **arguments}).add_done_callback(self._replied)

    def _replied(self, reply: Future[Message]) -> None:
        if error := reply.result().get("error"):
            self.message = f"Refused: {error}"
