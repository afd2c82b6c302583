"""`ask`, and the operators who can answer."""

from __future__ import annotations

import itertools
from typing import Any

from labtree import events
from labtree.engine.flow import Flow, Steps
from labtree.engine.variables import UNSET
from labtree.failure import Failure
from labtree.language import specs
from labtree.language.problems import shown
from labtree.language.values import EvaluationError


class Questions:
    def __init__(self, is_unattended: bool, has_real_devices: bool) -> None:
        self.open: dict[int, Ask] = {}
        self.numbers = itertools.count(1)
        self.operators: set[object] = set()
        self.allows_defaults = is_unattended or not has_real_devices
        self._is_unattended = is_unattended

    @property
    def has_operator(self) -> bool:
        return bool(self.operators) and not self._is_unattended

    def operator_left(self) -> None:
        if not self.has_operator:
            for node in self.open.values():
                node.wake()

    def answer(self, number: int, text: str) -> None:
        if node := self.open.get(number):
            node.take(text)


class Ask(Flow):
    spec: specs.Ask
    asked: events.Asked

    _choices: list[Any] | None = None
    _default: Any = UNSET
    _answer: Any = UNSET

    def run(self) -> Steps:
        spec, questions = self.spec, self.runtime.questions
        question = spec.question.evaluate(self.read)
        self._choices = spec.choices.evaluate(self.read) if spec.choices else None
        self._default = spec.default.evaluate(self.read) if spec.default else UNSET
        self._answer = UNSET
        if spec.default and self._choices and self._default not in self._choices:
            raise EvaluationError(
                spec.default.at, f"the default {shown(self._default)} is not among the choices."
            )
        if questions.has_operator:
            yield from self._put(question)
        if self._answer is UNSET:
            if self._default is UNSET or not questions.allows_defaults:
                advice = "" if self._default is UNSET else " (--unattended would take its default)"
                return self.failed(Failure("NO_OPERATOR", f"nobody is there to answer: {question}{advice}"))
            self._answer = self._default
            note = f"{question} Nobody to ask, so: {_text(self._answer)}"
            self.stream.emit(events.Log(self.stream.time, self.entry.path, note))
        if spec.save:
            self.runtime.watches.assign(self.setting.scope.cells[spec.save], self._answer)
        return None

    def take(self, text: str) -> None:
        if self._answer is UNSET:
            meanings = {
                _text(each): each for each in [*(self._choices or ()), self._default] if each is not UNSET
            }
            self._answer = meanings.get(text, text)
            self.wake()

    def _put(self, question: str) -> Steps:
        questions, stream = self.runtime.questions, self.stream
        number = next(questions.numbers)
        choices = tuple(map(_text, self._choices or ()))
        default = None if self._default is UNSET else _text(self._default)
        self.asked = events.Asked(stream.time, self.index, number, question, choices, default)
        questions.open[number] = self
        self.scheduler.await_operator(+1)
        stream.emit(self.asked)
        try:
            return (yield from self.park())
        finally:
            del questions.open[number]
            self.scheduler.await_operator(-1)
            answer = None if self._answer is UNSET or self.halting else _text(self._answer)
            stream.emit(events.Answered(stream.time, self.index, number, answer))


def _text(choice: Any) -> str:
    return shown(choice) if choice is None or isinstance(choice, bool) else str(choice)
