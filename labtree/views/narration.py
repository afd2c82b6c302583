"""The events that are worth a line of text."""

from __future__ import annotations

from labtree import events
from labtree.outline import Outline
from labtree.views.text import clock, last_step, one_line

NARRATED = (events.Log, events.Retrying, events.Recovering, events.Stopping, events.Operated, events.Dropped)

_STOPPING = {
    "cancelled": "cancelled: halting and cleaning up. A second Ctrl-C is an emergency stop.",
    "fatal": "halting everything",
    "emergency": "EMERGENCY STOP",
}
_OPERATED = {"pause": "paused", "resume": "resumed"}


def narrate(event: events.Event, outline: Outline) -> str | None:
    """One line with its time, safe for a terminal."""
    text = _text(event, outline)
    return text and f"{clock(event.time)}  {one_line(text)}"


def _text(event: events.Event, outline: Outline) -> str | None:
    match event:
        case events.Log(source=source, text=text, is_warning=is_warning):
            speaker = "" if last_step(source) == "log" else last_step(source)
            return f"{'warning: ' * is_warning}{f'{speaker}: ' if speaker else ''}{text}"
        case events.Retrying(node=node, failure=failure, attempt=attempt, attempts=attempts):
            count = f"{attempt + 1} of {attempts}" if attempts else attempt + 1
            return f"{last_step(outline[node].path)}: {failure}; trying again (attempt {count})"
        case events.Recovering(node=node, failure=failure):
            return f"{last_step(outline[node].path)}: {failure}; recovering"
        case events.Stopping(reason=reason, failure=failure):
            return f"{_STOPPING[reason]} after {failure}" if failure else _STOPPING[reason]
        case events.Operated(control="pause", node=int(node)):
            return f"paused at the breakpoint on {outline[node].path}"
        case events.Operated(control=control):
            return _OPERATED.get(control)
        case events.Round(node=node, number=number, total=total):
            return f"{last_step(outline[node].path)}: round {number} of {total}"
        case events.Dropped():
            return "(some lines were lost, because they came faster than they could be written)"
    return None
