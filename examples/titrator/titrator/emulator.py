"""The titrator's end of the serial line, on a pseudo-terminal. It shares no code with the driver."""

from collections.abc import Callable
from typing import Any

from labtree import Duration
from labtree.sim.wire import PtyEmulator, WireFault

from titrator.simulator import Bench


class TitratorEmulator(PtyEmulator):
    """`faults` counts doses: with `{drop: 3}`, the cable comes out for a moment during the third."""

    def __init__(
        self, bench: Bench, faults: dict[WireFault, int] | None = None, outage: Duration = 3.0
    ) -> None:
        super().__init__(faults, outage)
        self._bench = bench

    def connected(self, line: Any) -> Callable[[bytes], None]:
        unfinished = b""

        def receive(data: bytes) -> None:
            nonlocal unfinished
            *requests, unfinished = (unfinished + data).split(b"\n")
            for words in map(bytes.split, requests):
                if len(words) == 3 and words[0].isdigit() and words[2].isdigit():
                    self._serve(line, int(words[0]), words[1].decode("latin-1"), int(words[2]))

        return receive

    def _serve(self, line: Any, request: int, command: str, number: int) -> None:
        bench = self._bench
        state = bench.state if bench.take(command, number) else "refused"
        line.send(f"{request} {state} {bench.syringe} {bench.added} {bench.reading:.2f}\r\n".encode())
        if command == "DOSE":
            self.motion_started()
