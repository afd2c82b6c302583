"""Cuts the controller's byte stream into replies, and reads the numbers in them."""

from __future__ import annotations

import re

from labtree import Failure

LONGEST_REPLY = 4096

_UNSOLICITED = bytes(range(128, 256))  # after CW 1, what a program on the controller prints has bit 7 set
_END = re.compile(rb"[:?]")
_WHOLE_NUMBER = re.compile(r"(-?[0-9]{1,10})\.0000")


def garbled(what: str) -> Failure:
    return Failure("NO_REPLY", f"the controller's answer makes no sense: {what}")


class ReplyParser:
    def __init__(self) -> None:
        self._unfinished = b""

    def feed(self, data: bytes) -> list[str | None]:
        """The replies that `data` completes: the text of each accepted command, and None for a refusal."""
        stream = self._unfinished + data.translate(None, _UNSOLICITED)
        replies: list[str | None] = []
        start = 0
        for end in _END.finditer(stream):
            replies.append(None if end[0] == b"?" else stream[start : end.start()].decode("ascii").strip())
            start = end.end()
        self._unfinished = stream[start:]
        if len(self._unfinished) > LONGEST_REPLY:
            self._unfinished = b""
            raise garbled("it does not end")
        return replies


def whole_numbers(reply: str, count: int) -> list[int]:
    """The values in a reply to `MG`. It insists on the four decimals, which show that none was cut short."""
    matches = [_WHOLE_NUMBER.fullmatch(word) for word in reply.split()]
    numbers = [int(match[1]) for match in matches if match]
    if not len(numbers) == len(matches) == count:
        raise garbled(f"{reply[:80]!r} in place of {count} numbers")
    return numbers
