"""The Galil commands that only a drill needs: position tracking (PT) and variables."""

from __future__ import annotations

import re

from labtree.sim.galil.axis import AT_TARGET, RUNNING, EmulatedAxis
from labtree.sim.galil.commands import Interpreter, Refusal

_VARIABLE = r"[a-z][a-zA-Z0-9]{0,7}"
_WHOLE = r"-?[0-9]{1,10}"


class TrackingInterpreter(Interpreter):
    """A new target restarts the profile from rest, where a real controller would keep its speed."""

    def __init__(self, axes: dict[str, EmulatedAxis]) -> None:
        super().__init__(axes)
        self.variables: dict[str, int] = {}
        self._tracking: set[EmulatedAxis] = set()

    @property
    def is_tracking(self) -> bool:
        return bool(self._tracking)

    def execute(self, command: str) -> str:
        self.begun = []
        self._tracking = {
            axis for axis in self._tracking if axis.motor_on and axis.stop_code in (RUNNING, AT_TARGET)
        }
        if match := re.fullmatch(rf"({_VARIABLE})=({_WHOLE})", command):
            self.variables[match[1]] = int(match[2])
        elif match := re.fullmatch(r"PT([A-Z])=([01])", command):
            self._set_mode(self._mask(match[1])[0], match[2] == "1")
        elif self._tracking and re.fullmatch(rf"PA ?({_WHOLE})?(,({_WHOLE})?)*", command):
            self._retarget(command[2:].strip().split(","))
        else:
            reply = super().execute(command)
            if command[:2] in ("ST", "AB"):
                self._tracking -= set(self._mask(command[2:].strip() if command[:2] == "ST" else ""))
            return reply
        return ""

    def _set_mode(self, axis: EmulatedAxis, is_tracking: bool) -> None:
        if axis.moving:
            raise Refusal(7)
        if is_tracking and (not axis.motor_on or self.abort_input):
            raise Refusal(20)
        axis.stop_code = AT_TARGET
        (self._tracking.add if is_tracking else self._tracking.discard)(axis)

    def _retarget(self, fields: list[str]) -> None:
        if len(fields) > len(self.axes):
            raise Refusal(4)
        for axis, field in zip(self.axes.values(), fields, strict=False):
            if field:
                axis.order = "PA", int(field)
                if axis in self._tracking:
                    axis.begin()
                    self.begun.append(axis)

    def _operand(self, text: str) -> float:
        if match := re.fullmatch(r"_PT([A-Z])", text):
            return self._mask(match[1])[0] in self._tracking
        return self.variables[text] if text in self.variables else super()._operand(text)
