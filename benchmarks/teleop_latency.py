"""Times the path from a puppet's frames to Baxter's command, and the stop after a pulled cable or silence.

`labtree run teleop` runs in a process of its own, with its journal and both arms driven. This one plays the
puppet on a pty, and numbers each burst in joint 6's voltage. A burst's time runs from just before its write
until the simulated Baxter has had a command for the second arm, so it includes the pty and both wake-ups.

    python benchmarks/teleop_latency.py [--bursts 3000] [--stops 10]
"""

import argparse
import json
import math
import os
import struct
import subprocess
import sys
import tempfile
import time
import tty
from contextlib import suppress
from pathlib import Path

from labtree import Context
from labtree.drivers.puppet import Puppet
from labtree.planners.teleop.arm import NEUTRAL, Pose, Side
from labtree.sim.teleop import SimBaxter

PERIOD = 0.0237  # four times the puppet's rate, and out of step with the arms' beat
STEPS_IN_A_VOLT = 1024
LATENCY_TARGET, STOP_TARGET = 0.002, 0.4


class TimedBaxter(SimBaxter):
    def __init__(self, context: Context, puppet: Puppet, notes: Path) -> None:
        super().__init__(context)
        self._puppet, self._notes = puppet, notes
        self._commands: list[tuple[float, str, int]] = []

    def _command(self, side: Side, pose: Pose) -> None:
        super()._command(side, pose)
        self._commands.append(
            (time.monotonic(), side, round(self._puppet.readings.voltages[6] * STEPS_IN_A_VOLT))
        )

    async def close(self) -> None:
        await super().close()
        self._notes.write_text(json.dumps(self._commands))


def frame(kind: int, layout: str, *fields: float) -> bytes:
    payload = struct.pack(layout, *fields)
    return bytes([0xA5, kind, *payload, sum(payload) % 256])


class Player:
    def __init__(self, port: Path, output: Path) -> None:
        self._port, self._output = port, output
        self._connections = 0
        self.plug_in()

    def plug_in(self) -> None:
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self._port.symlink_to(os.ttyname(self._slave))

    def unplug(self) -> None:
        self._port.unlink()
        os.close(self._master)
        os.close(self._slave)

    def burst(self, number: int = 0, button: int = 0) -> float:
        """Gives the time of the write."""
        sway = 0.3 * math.sin(time.monotonic())
        volts = [0.0] * 6 + [number / STEPS_IN_A_VOLT]
        frames = [frame(0x20, "<BBff", joint, 0, NEUTRAL[joint] + sway, volts[joint]) for joint in range(7)]
        frames += [*(frame(0x40, "<Bf", channel, 1) for channel in range(4)), frame(0x41, "<B", button)]
        data = b"".join(frames)
        time.sleep(PERIOD)
        with suppress(BlockingIOError):
            os.read(self._master, 4096)
        sent = time.monotonic()
        with suppress(BlockingIOError):
            os.write(self._master, data)
        return sent

    def engage(self) -> None:
        self._connections += 1
        deadline = time.monotonic() + 60
        while self._output.read_text().count("all seven encoders work") < self._connections:
            if time.monotonic() > deadline:
                sys.exit(f"the session did not get ready:\n{self._output.read_text()}")
            self.burst()
        for button in [0, 2, 0, 3, *[0] * 40]:
            self.burst(button=button)


def measure(folder: Path, bursts: int, stops: int) -> tuple[list[float], dict[str, list[float]]]:
    port, output, notes = folder / "port", folder / "output.txt", folder / "commands.json"
    devices = {
        "puppet": {"driver": "labtree.drivers.puppet:SerialPuppet", "port": str(port)},
        "baxter": {"driver": f"{Path(__file__).resolve()}:TimedBaxter", "notes": str(notes)},
        "console": {"driver": "labtree.behaviours.teleop:Console"},
    }
    (folder / "rig.yaml").write_text(json.dumps({"labtree": 1, "devices": devices}))
    player, faults = Player(port, output), []
    with output.open("w") as log:
        words = [
            sys.executable,
            "-u",
            "-m",
            "labtree",
            "run",
            "teleop",
            "--rig",
            "rig.yaml",
            "--journal",
            ".",
        ]
        run = subprocess.Popen(words, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
    try:
        player.engage()
        sent = {number: player.burst(number) for number in range(1, bursts + 1)}
        for kind in ["unplugged", "silent"] * stops:
            began = player.burst()
            if kind == "unplugged":
                began = time.monotonic()
                player.unplug()
            time.sleep(1)
            faults.append((kind, began, time.monotonic()))
            if kind == "unplugged":
                player.plug_in()
            player.engage()
    finally:
        run.terminate()
        run.wait()
    commands = json.loads(notes.read_text())
    first = {(side, number): when for when, side, number in reversed(commands)}
    # A burst that the next one overtook has missed the target, and must not drop out of the count.
    latencies = [
        max(first.get((side, number), math.inf) for side in ("left", "right")) - when
        for number, when in sent.items()
    ]
    delays: dict[str, list[float]] = {}
    for kind, began, ended in faults:
        last = max(when for when, _, _ in commands if when < ended)
        if last < began - 0.2:
            sys.exit("no arm was being driven when the fault came. Is the computer busy?")
        delays.setdefault(kind, []).append(max(last - began, 0))
    return sorted(latencies), delays


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--bursts", type=int, default=3000, help="from 1 to 30000")
    parser.add_argument("--stops", type=int, default=10, help="of each kind")
    arguments = parser.parse_args()
    if not 1 <= arguments.bursts <= 30000:
        parser.error("--bursts must be from 1 to 30000")
    with tempfile.TemporaryDirectory() as folder:
        latencies, delays = measure(Path(folder), arguments.bursts, arguments.stops)
    median, p99 = (latencies[math.ceil(share * len(latencies)) - 1] for share in (0.5, 0.99))
    print(f"frame to command, {len(latencies)} bursts: median {median * 1e3:.2f} ms, p99 {p99 * 1e3:.2f} ms")
    for kind, each in delays.items():
        print(f"{kind} to the last command, {len(each)} times: at most {max(each) * 1e3:.0f} ms")
    is_met = p99 < LATENCY_TARGET and all(max(each) < STOP_TARGET for each in delays.values())
    print(f"targets (p99 under 2 ms, stops within 400 ms): {'met' if is_met else 'MISSED'}")
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
