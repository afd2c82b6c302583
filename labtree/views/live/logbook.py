"""The lines of a viewer's log: those of the run's own terminal, and what operators did from afar."""

from __future__ import annotations

from labtree import events
from labtree.outline import Outline
from labtree.views.narration import NARRATED, narrate
from labtree.views.text import clock, last_step, one_line

LOGGED = (*NARRATED, events.Asked, events.Answered)


def log_line(event: events.Event, outline: Outline) -> str | None:
    match event:
        case events.Asked(question=question):
            text = f"asked: {question}"
        case events.Answered(answer=answer):
            text = "the question ended unanswered" if answer is None else f"answered: {answer}"
        case events.Operated(control="fail", node=int(node), detail=code):
            text = f"{last_step(outline[node].path)}: the operator injects {code} into its next call"
        case events.Stopping(reason="cancelled"):
            # The run's own line offers Ctrl-C as an emergency stop, which in a viewer it is not.
            text = "cancelled: halting and cleaning up"
        case _:
            return narrate(event, outline)
    return f"{clock(event.time)}  {one_line(text)}"
