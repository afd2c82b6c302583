"""`labtree doctor`, on emulators and on things that the tests have set up to be wrong."""

import os
import socket

import cv2
import numpy as np

import labtree
from labtree.cli import main
from labtree.engine.claims import Claims, identity_of
from labtree.language.loader import load_workflow
from labtree.sim.mosquito.emulated import EmulatedArduino, EmulatedGalil
from tests.drivers.support import PATIENT


def doctor(capsys, rig, *settings, leaves=()):
    words = [word for setting in settings for word in ("--set", setting)]
    code = main(["doctor", str(rig), *words, *leaves])
    captured = capsys.readouterr()
    return code, captured.out + captured.err


def emulated(capsys, monkeypatch, *settings, prepare=lambda emulator: None):
    """Also checks that nothing was told to move, or even switched on."""
    emulators = {}
    for kind in (EmulatedGalil, EmulatedArduino):

        async def opened(self, original=kind.open):
            emulators[type(self)] = self
            prepare(self)
            await original(self)

        monkeypatch.setattr(kind, "open", opened)
    result = doctor(capsys, "mosquito-emulated", *(f"{k}={v}" for k, v in PATIENT.items()), *settings)
    asking_only = ("CW", "EO", "VF", "MG", "TC", "\x12\x16")
    assert all(command.startswith(asking_only) for command in emulators[EmulatedGalil].commands)
    assert emulators[EmulatedArduino].modes[2:10] == [1] * 8
    assert emulators[EmulatedArduino].states[2:10] == [0] * 8
    return result


def test_a_sound_rig(capsys, monkeypatch):
    code, text = emulated(capsys, monkeypatch)
    assert code == 0
    assert "no problem found in 16 devices" in text


def test_all_problems_come_together(capsys, monkeypatch):
    def prepare(emulator):
        if isinstance(emulator, EmulatedGalil):
            emulator.interpreter.abort_input = True
            emulator.axes["A"].switches, emulator.axes["B"].switches = (1, -1), (1, 9)
        else:
            emulator.switches[27] = lambda: True

    swapped = ("gripper.retracted_switch=23", "gripper.engaged_switch=22")
    wrong = (
        "turntable.rotor={axis: F}",
        "cutter.pin=99",
        "collector.retracted_switch=50",
        "gripper_cleaner.valve=8",
    )
    code, text = emulated(capsys, monkeypatch, *swapped, *wrong, prepare=prepare)
    assert code == 1
    for words in (
        "9 problems",
        "abort input is active",
        "x (axis A) has both limit switches active",
        "y (axis B) is on its reverse limit",
        "has no axis F",
        "the switches are swapped",
        "the board has no pin 99",
        "both end switches read as pressed",
        "that wire is loose",
        "pin 8 of the board is used twice",
    ):
        assert words in text


def test_the_template_touches_nothing_until_it_is_filled_in(capsys):
    code, text = doctor(capsys, "mosquito-hardware")
    assert code == 1
    for words in (
        "no address is set",
        "no port is set",
        "no source is set",
        "not checked, because it needs galil",
    ):
        assert words in text


def test_a_bench_that_is_switched_off(capsys, tmp_path):
    cv2.imwrite(str(tmp_path / "dark.png"), np.zeros((8, 8, 3), np.uint8))
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and not listening
        code, text = doctor(
            capsys,
            "mosquito-hardware",
            f"galil.address=127.0.0.1:{closed.getsockname()[1]}",
            f"arduino.port={tmp_path / 'gone'}",
            f"dissector_camera.path={tmp_path}",
            f"extractor_camera.path={tmp_path / 'gone'}",
        )
    assert code == 1
    for words in ("network cable", "there is no serial port", "lens cap", "no file or folder"):
        assert words in text


def test_a_users_devices_are_opened_and_closed(capsys, tmp_path):
    (tmp_path / "lab.py").write_text(
        """
from labtree import Device

class Pump(Device):
    async def open(self):
        raise OSError("no pump \\x1b[2J here")

class Lamp(Device):
    async def close(self):
        raise KeyError("dimmer")
"""
    )
    (tmp_path / "rig.yaml").write_text(
        "labtree: 1\ndevices:\n  pump: {driver: Pump}\n  lamp: {driver: Lamp}\n"
    )
    code, text = doctor(capsys, tmp_path / "rig.yaml", leaves=["--leaves", str(tmp_path / "lab.py")])
    assert code == 1
    assert "pump (rig.yaml:3): no pump \\x1b[2J here" in text
    assert "lamp (rig.yaml:4): it did not close: its driver raised KeyError('dimmer')" in text


def test_a_device_that_a_run_holds_is_left_alone(capsys, tmp_path):
    port = tmp_path / "port"
    held = load_workflow("mosquito", "mosquito-hardware", settings={"arduino.port": str(port)}).rig.devices
    claims = Claims()
    claims.take(identity_of(labtree.Device(), held["arduino"]))
    try:
        assert (
            "is using it, so it was left alone"
            in doctor(capsys, "mosquito-hardware", f"arduino.port={port}")[1]
        )
    finally:
        claims.release()


def test_nothing_is_opened_behind_a_running_tree(tmp_path):
    (tmp_path / "lab.py").write_text(
        """
import pathlib, subprocess, sys
from labtree import Device, action

HERE = pathlib.Path(__file__).parent

class Bus(Device):
    def __init__(self, port: str):
        pass

    async def open(self):
        with (HERE / "opened").open("a") as log:
            print(type(self).__name__, file=log)

class Pump(Bus):
    def __init__(self, bus: Bus):
        pass

@action
def call_the_doctor(pump: Pump):
    command = [sys.executable, "-m", "labtree", "doctor", "rig.yaml", "--leaves", "lab.py"]
    (HERE / "said").write_bytes(subprocess.run(command, cwd=HERE, capture_output=True).stdout)
"""
    )
    (tmp_path / "rig.yaml").write_text(
        f"labtree: 1\ndevices:\n  bus: {{driver: Bus, port: '{tmp_path}/port'}}\n  pump: {{driver: Pump}}\n"
    )
    (tmp_path / "tree.yaml").write_text(
        "labtree: 1\nleaves: [lab.py]\nrig: rig.yaml\ntree: call_the_doctor\n"
    )
    assert labtree.run(tmp_path / "tree.yaml").status == "success"
    said = (tmp_path / "said").read_text()
    assert f"another run (process {os.getpid()}) is using it" in said
    assert "not checked, because it needs bus" in said
    assert (tmp_path / "opened").read_text().split() == ["Bus", "Pump"]  # by the run alone


def test_bad_input(capsys):
    code, text = doctor(capsys, "mosquito-hardware", "speed=3", "stage.sped=3")
    assert code == 2
    assert "DEVICE.OPTION=VALUE" in text
    assert "Did you mean 'speed'" in text
