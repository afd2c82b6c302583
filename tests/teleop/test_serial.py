"""The real driver on a real pty. Nothing here depends on how fast the computer is."""

import os
import select
import signal
import subprocess
import sys
import threading
import time
import tty
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest
import serial

from labtree.drivers import serial_link
from labtree.drivers.puppet import ini
from labtree.planners.teleop.arm import gap
from labtree.sim.teleop.build import tuned_settings
from tests.teleop.support import HOLD, LIMP, PATIENT, POSE, frame, shipped_rig, split_frames
from tests.watching.commands import until


class FarEnd:
    """The least that passes for a puppet: it streams, and notes what it is sent."""

    def __init__(self):
        self.master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self.master, False)
        self.port = os.ttyname(self._slave)
        self.statuses, self.button, self.is_silent = [0] * 7, 0, False
        self._received, self._is_over = b"", False
        self._thread = threading.Thread(target=self._run)
        self._thread.start()

    @property
    def frames(self):
        return split_frames(self._received)

    def finish(self):
        """Gives all that the host has sent."""
        self._is_over = True
        self._thread.join()
        while self._listen():
            pass
        return self.frames

    def close(self):
        self.finish()
        os.close(self.master)
        os.close(self._slave)

    def _listen(self):
        if is_readable := bool(select.select([self.master], [], [], 0)[0]):
            self._received += os.read(self.master, 4096)
        return is_readable

    def _run(self):
        while not self._is_over:
            burst = [frame(0x20, "BBff", joint, self.statuses[joint], POSE[joint], 0) for joint in range(7)]
            burst += [*(frame(0x40, "Bf", channel, 1) for channel in range(4)), frame(0x41, "B", self.button)]
            if not self.is_silent:
                with suppress(BlockingIOError):
                    os.write(self.master, b"".join(burst))
            time.sleep(0.05)
            self._listen()


@pytest.fixture
def far_end():
    with ExitStack() as closers:

        def make():
            closers.callback((made := FarEnd()).close)
            return made

        yield make


def serial_run(port, *settings):
    settings = [f"puppet.port={port}", "puppet.stale_after=1h", *settings]
    return ["run", "teleop", "--rig", "teleop-serial", *(f"--set={each}" for each in settings)]


def uploaded(settings):
    values = [list(each.values()) for each in settings]
    return {frame(0x30, "BBf", joint, n, values[joint][n]) for joint in range(7) for n in range(12)}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_after_a_signal_the_last_frame_is_limp(start, far_end, number):
    puppet = far_end()
    command = start(*serial_run(puppet.port))
    command.says("all seven encoders work")
    puppet.button = 1
    until(lambda: HOLD in puppet.frames)
    command.process.send_signal(number)
    assert command.exit_code() == 128 + number, command.output
    assert puppet.finish()[-1] == LIMP


def test_a_puppet_that_has_fallen_silent_in_hold_is_still_told_to_go_limp(start, far_end):
    puppet = far_end()
    command = start(*serial_run(puppet.port))
    command.says("all seven encoders work")
    puppet.button = 1
    until(lambda: HOLD in puppet.frames)
    puppet.is_silent = True
    command.process.terminate()
    assert command.exit_code() == 143, command.output
    assert puppet.finish()[-1] == LIMP


def test_two_puppets_run_side_by_side_each_with_its_own_file(start, far_end, tmp_path):
    left, right = far_end(), far_end()
    ini.create(tmp_path / "arm_R.ini", tuned_settings())
    commands = [
        start(*serial_run(left.port, "puppet.side=L", "right_arm=false")),
        start(*serial_run(right.port, "left_arm=false")),
    ]
    for command in commands:
        command.says("all seven encoders work")
    third = start(*serial_run(right.port))
    assert third.exit_code() == 2
    left.button = 1
    until(lambda: HOLD in left.frames and uploaded(tuned_settings()) <= set(right.frames))
    assert uploaded(ini.read(tmp_path / "arm_L.ini")[0]) <= set(left.frames)
    assert HOLD not in right.frames


def test_a_bad_file_is_refused_before_anything_is_sent(labtree_cli, far_end, tmp_path):
    puppet = far_end()
    (tmp_path / "mine.ini").write_text("[joint_4]\nsign_motor = 2\n")
    process = labtree_cli(*serial_run(puppet.port, "puppet.config=mine.ini"))
    assert (process.returncode, puppet.finish()) == (2, [])
    assert "mine.ini:2: [joint_4] sign_motor must be +1 or -1" in process.stderr


def test_the_doctor_names_a_dead_encoder_and_powers_nothing(labtree_cli, far_end):
    puppet = far_end()
    puppet.statuses[3] = 1
    settings = ["--set", f"puppet.port={puppet.port}", "--set", "puppet.stale_after=1h"]
    process = labtree_cli("doctor", "teleop-serial", *settings)
    assert "no encoder answers at joint 3" in process.stdout
    assert set(puppet.finish()) == {LIMP}


@pytest.mark.parametrize("reader", ["this system's", "a thread"])
def test_unplugging_in_mid_motion_stops_the_arm_and_plugging_in_resumes_with_no_jump(
    act, monkeypatch, reader
):
    if reader == "a thread":
        monkeypatch.setattr(serial_link, "LOOP_CAN_WATCH_PORTS", False)
    writes, write = [], serial.Serial.write
    monkeypatch.setattr(serial.Serial, "write", lambda port, data: (writes.append(data), write(port, data)))

    async def story(scene):
        commands = scene.baxter.commands
        await scene.get_ready()
        await scene.set_off()
        scene.body.unplug()
        await scene.until(lambda: scene.puppet.fault)
        count = len(commands)
        await scene.until(lambda: scene.console.arms["right"] == "holding")
        stopped = scene.baxter.angles("right")
        await scene.reach(POSE, speed=5)
        scene.body.plug_in()
        await scene.operating(2)
        assert (len(commands), scene.baxter.angles("right")) == (count, stopped)
        await scene.engage()
        assert gap(commands[count].pose, stopped) < 0.02
        assert gap(scene.baxter.angles("right"), POSE) < 0.1

    scene = act(story, {**PATIENT, "emulator.split": True}, shipped_rig("teleop-emulated"))
    assert "CONNECTION_LOST" in [each.code for each in scene.result.recoveries]
    assert writes[-1] == LIMP
    assert all(split_frames(each) == [each] for each in writes)  # the firmware loses a frame that is cut


def test_the_benchmark_runs():
    script = Path(__file__).parents[2] / "benchmarks" / "teleop_latency.py"
    process = subprocess.run(
        [sys.executable, script, "--bursts=20", "--stops=0"], capture_output=True, text=True
    )
    assert "frame to command, 20 bursts: median" in process.stdout, process.stderr
