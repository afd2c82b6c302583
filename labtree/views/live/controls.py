"""Carries out what a viewer asks of a run."""

from __future__ import annotations

from concurrent.futures import Future
from typing import Any

from labtree.engine.node import described
from labtree.engine.run import Run
from labtree.failure import Failure
from labtree.language.problems import TreeError
from labtree.plain import plain
from labtree.views.live.connection import Message

_MOST_ITEMS = 5000


def obey(run: Run, request: Message) -> Future[Any]:
    """It never waits, so that nothing gets in the way of an emergency stop."""
    outcome: Future[Any] = Future()
    try:
        match request:
            case {"do": "emergency_stop"}:
                run.emergency_stop()
            case {"do": "cancel"}:
                run.cancel()
            case {"do": "pause"}:
                run.pause()
            case {"do": "resume"}:
                run.resume()
            case {"do": "step"}:
                run.step()
            case {"do": "breakpoint", "node": int(node), "is_set": bool(is_set)}:
                run.set_breakpoint(node, is_set)
            case {"do": "fail", "node": int(node), "code": str(code)}:
                run.fail_next(node, code)
            case {"do": "answer", "number": int(number), "text": str(text)}:
                run.answer(number, text)
            case {"do": "command", "device": str(device), "command": str(command)}:
                return run.command(device, command, request.get("value"))
            case _:
                raise ValueError("there is no such control")
    except Exception as error:
        outcome.set_exception(error)
    else:
        outcome.set_result(None)
    return outcome


def reply(outcome: Future[Any]) -> Message:
    error = outcome.exception()
    if error is None:
        return {"value": plain(outcome.result(), _MOST_ITEMS)}
    if isinstance(error, TreeError):
        return {"error": " ".join(problem.message for problem in error.problems)}
    return {"error": str(error) if isinstance(error, (ValueError, Failure)) else described(error)}
