import asyncio
import codecs
import configparser
import os
import random

import pytest

from labtree.drivers.puppet import ini
from labtree.drivers.puppet.settings import defaults
from labtree.drivers.puppet.store import SettingsStore
from labtree.files import BadFile
from labtree.sim.teleop.build import tuned_settings

TABLE_7 = """\
home_angle = +0.000
angle_min = -1.571
angle_max = +1.571
velocity_min = -6.283
velocity_max = +6.283
voltage_min = -7.200
voltage_max = +7.200
pid_kp = +0.000
pid_ki = +0.000
pid_kd = +0.000
sign_angle = +1.000
sign_motor = +1.000
"""
TUNED = "".join(
    f"[joint_{joint}]\n" + "".join(f"{key} = {value:+.3f}\n" for key, value in values.items()) + "\n"
    for joint, values in enumerate(tuned_settings())
)
SAVED_AS = {
    "plain": TUNED.encode(),
    "bom": codecs.BOM_UTF8 + TUNED.encode(),
    "utf-16": TUNED.encode("utf-16"),
    "crlf": TUNED.replace("\n", "\r\n").encode(),
    "cr": TUNED.replace("\n", "\r").encode(),
    "upper case": TUNED.upper().encode(),
    "comments": ("; tuned\n" + TUNED.replace("0\n", "0  # = checked\n").replace("]", "] ; x")).encode(),
    "ansi comment": b"# 90\xb0\n" + TUNED.encode(),
    "colons and tabs": TUNED.replace(" = ", ":\t").replace("\npid", "\n  pid").encode(),
    "bare numbers": TUNED.replace("+", "").replace(".000", "").strip().encode(),
}


@pytest.fixture
def file(tmp_path):
    (tmp_path / "arm_R.ini").write_text(TUNED)
    return tmp_path / "arm_R.ini"


def change(file, *changes, meanwhile=lambda: None):
    log = []
    store = SettingsStore(file, defaults(), log.append)
    store.open()
    meanwhile()
    try:
        for each in changes:
            store.change(*each)
    finally:
        asyncio.run(store.close())
    return store, log


@pytest.mark.parametrize("way", SAVED_AS)
def test_files_as_people_save_them_read_the_same_and_can_be_changed(file, way):
    file.write_bytes(SAVED_AS[way])
    assert ini.read(file) == (tuned_settings(), [])
    change(file, (3, "pid_kd", 0.00025))
    expected = tuned_settings()
    expected[3]["pid_kd"] = 0.00025
    assert ini.read(file) == (expected, [])


def test_a_missing_file_is_made_with_table_7_as_the_original_reads_it(tmp_path):
    file = tmp_path / "config" / "arm_L.ini"
    change(file)
    assert file.read_text() == "\n".join(f"[joint_{joint}]\n{TABLE_7}" for joint in range(7))
    original = configparser.ConfigParser()
    original.read(file)
    assert original.getfloat("joint_6", "voltage_min") == -7.2


def test_missing_settings_get_their_defaults_and_are_named(file):
    file.write_text("[DEFAULT]\npid_ki = 2\n[joint_3]\nhome_angle = +0.600\n")
    store, [line] = change(file, (3, "pid_kp", 30), (5, "sign_motor", -1))
    assert "[joint_3] angle_min, angle_max" in line
    assert (store.values[3]["home_angle"], store.values[3]["pid_ki"]) == (0.6, 2)
    assert ini.read(file)[0] == store.values


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("pid_kp = high", "[joint_2] pid_kp must be a number, not 'high'"),
        ("pid_kp = nan", "[joint_2] pid_kp must be a number"),
        ("pid_kp = 1e999", "[joint_2] pid_kp must be a finite number"),
        ("pid_kp =", "[joint_2] pid_kp must be a number"),
        ("pid_kp = 1,5", "write a decimal point"),
        ("pid_kp = -1", "[joint_2] pid_kp must be from 0"),
        ("angle_max = 90", "[joint_2] angle_max must be from -3.142 to 6.284 rad"),
        ("angle_min = 2", "[joint_2] angle_min (2) is above angle_max (1.571)"),
        ("voltage_min = 3", "[joint_2] voltage_min must be from -32 to 0 V"),
        ("sign_angle = 0", "[joint_2] sign_angle must be +1 or -1"),
        ("pid_kv = 1", "[joint_2] 'pid_kv' is no setting. Did you mean"),
        ("PID_KI = 2", "[joint_2] pid_ki was already set on line 2"),
        ("pid_kp 3", "is not of the form"),
        ("[joint_7]", "is no section"),
    ],
)
def test_a_bad_value_is_refused_by_line_section_and_key(file, line, words):
    file.write_text(text := f"[joint_2]\npid_ki = 1\n{line}\n")
    with pytest.raises(BadFile) as refusal:
        change(file)
    assert str(refusal.value).startswith(f"{file}:3: ")
    assert words in str(refusal.value)
    assert file.read_text() == text


def test_a_change_rewrites_one_value_and_keeps_what_was_edited_meanwhile(file):
    edited = b"; mine\r\n[Joint_0]\r\nPID_KP = +32.000 ; was +32.000\r\npid_kd = 1\r\n"
    change(file, (0, "pid_kp", 12.5), meanwhile=lambda: file.write_bytes(edited))
    assert file.read_bytes() == edited.replace(b"= +32.000", b"= +12.500")


@pytest.mark.parametrize("bad", [(0, "angle_min", 1.5), (0, "pid_kp", float("nan")), (7, "pid_kp", 1)])
def test_a_refused_change_leaves_the_file_alone(file, bad):
    with pytest.raises(ValueError):
        change(file, bad)
    assert file.read_text() == TUNED


def test_a_save_that_fails_leaves_the_old_file_whole_and_says_so(file, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    store, log = change(file, (1, "pid_kp", 5))
    assert (file.read_text(), os.listdir(file.parent)) == (TUNED, [file.name])
    assert store.values[1]["pid_kp"] == 5
    assert "[joint_1] pid_kp is in use, but was not saved" in log[0]


def test_a_read_only_file_is_read_but_not_replaced(file):
    file.chmod(0o444)
    before = file.read_bytes()
    assert len(ini.read(file)[0]) == 7
    with pytest.raises(BadFile, match="read-only"):
        ini.update(file, 0, "pid_kp", 12.5)
    assert file.read_bytes() == before


def test_a_file_that_was_deleted_is_made_again_with_the_settings_in_use(file):
    store, _ = change(file, (1, "pid_kp", 5), meanwhile=file.unlink)
    assert ini.read(file) == (store.values, [])


def test_fuzzing_gives_settings_or_a_refusal(file):
    dice, read = random.Random(0), 0
    for _ in range(600):
        data = bytearray(dice.choice(list(SAVED_AS.values())))
        for _ in range(dice.randint(1, 3)):
            at = dice.randrange(len(data))
            data[at : at + dice.randrange(4)] = dice.choice(
                [dice.randbytes(2), *map(str.encode, "[]=;\n9e-\0")]
            )
        file.write_bytes(data)
        try:
            settings, _ = ini.read(file)
        except BadFile as refusal:
            assert refusal.line
            continue
        read += 1
        ini.update(file, 4, "pid_ki", 0.5)
        settings[4]["pid_ki"] = 0.5
        assert ini.read(file)[0] == settings
    assert read > 20
