"""The controller's command language, as far as a host needs it to move servo axes and switch outputs.

Trippoints such as AM are left out on purpose: they would hold back a stop, so no driver may send them.
"""

from __future__ import annotations

import re
from collections.abc import Callable

from labtree.sim.galil.axis import EmulatedAxis

IDENTITY = "DMC4143 Rev 1.3a"
ALIASES = str.maketrans("XYZW", "ABCD")
PORTS = range(1, 9)
INT32 = range(-(2**31), 2**31)
RANGES = {
    **dict.fromkeys(("PA", "PR", "DP", "FL", "BL"), INT32),
    **dict.fromkeys(("AC", "DC"), range(1024, 1_073_740_801)),
    "SP": range(-15_000_000, 15_000_001),
    "ER": range(-1, 2**31),
    "OE": range(4),
}
ERRORS = {
    1: "Unrecognized command",
    4: "Operand error",
    5: "Input buffer full",
    6: "Number out of range",
    7: "Command not valid while running",
    20: "Begin not valid with motor off",
    21: "Begin not valid while running",
    22: "Begin not possible due to Limit Switch",
}
READINGS: dict[str, Callable[[EmulatedAxis], float]] = {
    "TP": lambda axis: axis.actual - axis.zero,
    "TE": lambda axis: axis.commanded - axis.actual,
    "SC": lambda axis: axis.stop_code,
    "BG": lambda axis: axis.moving,
    "MO": lambda axis: not axis.motor_on,
    "LF": lambda axis: axis.is_clear(forward=True),
    "LR": lambda axis: axis.is_clear(forward=False),
}


class Refusal(Exception):
    """Earns a question mark. Its argument is what TC reports."""


class Interpreter:
    def __init__(self, axes: dict[str, EmulatedAxis]) -> None:
        self.axes = axes
        self.outputs: set[int] = set()
        self.inputs: set[int] = set()
        self.abort_input = False
        self.echoes = False
        self.marks_unsolicited = False
        self.error = 0
        self.begun: list[EmulatedAxis] = []
        """The axes that the last command started."""

    def execute(self, command: str) -> str:
        """The reply's data, if it has any. Raises `Refusal`."""
        self.begun = []
        name, rest = command[:2], command[2:].strip()
        if command in ("", "\x12\x16"):
            return IDENTITY if command else ""
        if name in RANGES:
            return self._assign(name, rest)
        if name in ("TP", "TE", "SC"):
            return ",".join(f" {round(READINGS[name](axis))}" for axis in self._mask(rest))
        if name == "MG":
            return " ".join(f"{round(self._operand(each.strip())): .4f}" for each in rest.split(","))
        if name == "TC":
            error, self.error = self.error, 0
            return f"{error} {ERRORS[error]}" if error and rest == "1" else str(error)
        if name in ("BG", "ST", "SH", "MO", "HM", "FE"):
            self._act(name, self._mask(rest))
        else:
            self._configure(name, rest)
        return ""

    def _configure(self, name: str, rest: str) -> None:
        if name == "AB":
            _number(rest or "0", range(2))
            for axis in self.axes.values():
                axis.abort()
        elif name in ("SB", "CB"):
            (self.outputs.add if name == "SB" else self.outputs.discard)(_number(rest, PORTS))
        elif name == "EO":
            self.echoes = bool(_number(rest, range(2)))
        elif name == "CW":
            self.marks_unsolicited = _number(rest, range(3)) == 1
        elif (name, rest) != ("VF", "10.4"):
            raise Refusal(1)

    def _mask(self, letters: str) -> list[EmulatedAxis]:
        letters = letters.translate(ALIASES)
        if not set(letters) <= self.axes.keys():
            raise Refusal(4)
        return [axis for letter, axis in self.axes.items() if letter in letters or not letters]

    def _act(self, name: str, axes: list[EmulatedAxis]) -> None:
        for axis in axes:
            if axis.moving and name != "ST":
                raise Refusal(21 if name == "BG" else 7)
            if name == "BG" and (not axis.motor_on or self.abort_input):
                raise Refusal(20)
            way = axis.target() - axis.commanded
            if name == "BG" and way and not axis.is_clear(forward=way > 0):
                raise Refusal(22)
        for axis in axes:
            if name == "BG":
                axis.begin()
                self.begun.append(axis)
            elif name == "ST":
                axis.brake()
            elif name in ("SH", "MO"):
                axis.power(name == "SH")
            else:
                axis.order = name, 0

    def _assign(self, name: str, rest: str) -> str:
        single = re.fullmatch(r"([A-Z])=(.*)", rest)
        axes, fields = (self._mask(single[1]), [single[2]]) if single else (self._mask(""), rest.split(","))
        if len(fields) > len(axes):
            raise Refusal(4)
        answers = []
        for axis, field in zip(axes, map(str.strip, fields), strict=False):
            if field == "?":
                rested_at = axis.profile.origin if axis.moving else axis.commanded
                answers.append(f" {axis.settings.get(name, round(rested_at - axis.zero))}")
            elif field:
                _set(axis, name, _number(field, RANGES[name]))
        return ",".join(answers)

    def _operand(self, text: str) -> float:
        if text == "_AB":
            return not self.abort_input
        if match := re.fullmatch(r"@(IN|OUT)\[(.*)\]", text):
            return _number(match[2], PORTS) in (self.inputs if match[1] == "IN" else self.outputs)
        if (match := re.fullmatch(r"_([A-Z]{2})([A-Z])", text)) and match[1] in READINGS:
            return READINGS[match[1]](self._mask(match[2])[0])
        return _number(text, INT32)


def _set(axis: EmulatedAxis, name: str, value: int) -> None:
    if axis.moving and name in ("PA", "PR", "DP", "DC"):
        raise Refusal(7)
    if name in ("PA", "PR"):
        axis.order = name, value
    elif name == "DP":
        axis.zero = axis.actual - value
    elif name == "SP":
        axis.settings[name] = abs(value) // 2 * 2
    else:
        axis.settings[name] = value // 1024 * 1024 if name in ("AC", "DC") else value


def _number(text: str, allowed: range) -> int:
    if not re.fullmatch(r"[-+]?[0-9]+", text):
        raise Refusal(4)
    if int(text) not in allowed:
        raise Refusal(6)
    return int(text)
