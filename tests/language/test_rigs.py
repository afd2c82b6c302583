"""Rig files, and which device a parameter gets."""

from pathlib import Path

import pytest

from tests.language.support import load, refusal, run, write

TWO = "devices:\n  left: {driver: Gripper, port: L}\n  %s: {driver: Gripper, port: R}"


@pytest.mark.parametrize(
    ("rig", "arguments", "port"),
    [
        ("devices: {hand: {driver: Gripper, port: 007}}", "", "007"),
        (TWO % "gripper", "", "R"),
        (TWO % "gripper", "{gripper: left}", "L"),
        (TWO % "right", "{gripper: $side}", "R"),
    ],
)
def test_a_device_is_chosen_by_type_then_by_name(rig, arguments, port):
    text = f"vars: {{out: 0, side: right}}\ntree:\n  port_of: {arguments}\n  save: out"
    assert run(text, rig=write("rig.yaml", rig)).vars["out"] == port


@pytest.mark.parametrize(
    ("rig", "tree", "words"),
    [
        (TWO % "right", "port_of", "several of type Gripper: left, right. Name one"),
        (TWO % "right", "{port_of: {gripper: rihgt}}", "Did you mean 'right'?"),
        ("devices: {link: {driver: Link}}", "[port_of, port_of]", "no device of type Gripper"),
        ("devices: {link: {driver: Link}}", "{port_of: {gripper: link}}", "is a Link, not a Gripper"),
    ],
)
def test_a_leaf_without_its_device_is_refused(rig, tree, words):
    message = refusal(f"tree: {tree}", rig=write("rig.yaml", rig))
    assert message.startswith("t.yaml:1:")
    assert words in message


@pytest.mark.parametrize(
    ("rig", "place", "words"),
    [
        ("devices: {g: {driver: Griper}}", "1:23", "Did you mean 'Gripper'?"),
        ("devices: {g: {port: a}}", "1:11", "needs a driver"),
        ("devices: {g: {driver: Gripper, prot: a}}", "1:32", "Did you mean 'port'?"),
        ("devices: {g: {driver: Gripper, force: a lot}}", "1:39", "g.force must be a number"),
        ("devices: {g: {driver: no_such_module:G}}", "1:23", "there is no module"),
        ("devices: {g: {driver: pathlib:Path}}", "1:23", "no Device subclass 'Path'"),
        ("devices: {k: {driver: Link}, l: {driver: Laser}}", "1:30", "needs the option 'watts'"),
        ("devices: {l: {driver: Laser, watts: 1}, k: {driver: Link}}", "1:11", "the rig above 'l'"),
        ("devices: [Gripper]", "1:10", "must be a mapping"),
        ("clock: virtaul", "1:8", "Did you mean 'virtual'?"),
        ("clock: virtual\ndevices: {k: {driver: Link}, l: {driver: Laser, watts: 1}}", "1:8", "'l' is real"),
        ("tree: park", "1:1", "a tree file, not a rig"),
    ],
)
def test_a_mistake_in_a_rig_names_its_place(rig, place, words):
    message = refusal("tree: park", rig=write("rig.yaml", rig))
    assert message.startswith(f"rig.yaml:{place}: ")
    assert words in message


def test_the_clock_is_virtual_only_if_every_device_is_simulated():
    simulated = write("sim.yaml", "devices: {k: {driver: Link}}")
    real = write("real.yaml", "devices: {k: {driver: Link}, l: {driver: Laser, watts: 1}}")
    assert [load("tree: park", rig=rig).is_virtual for rig in (simulated, real, None)] == [True, False, False]
    assert "'l' is real" in refusal("tree: park", rig=real, clock="virtual")
    assert "simulated rigs only" in refusal("tree: improvise", rig=real, fail=["improvise:JAM"])


def test_options_can_be_set_and_earlier_devices_are_shared():
    rig = write("lab/rig.yaml", "devices: {k: {driver: Link}, g: {driver: Gripper, force: 2, log: g.csv}}")
    gripper = load("tree: park", rig=rig, settings=["g.force=3", "g.port=010"]).rig.devices["g"]
    assert gripper.options == {"force": 3.0, "port": "010", "log": Path("lab/g.csv")}
    assert gripper.uses == {"link": "k"}
    assert "Did you mean 'force'?" in refusal("tree: park", rig=rig, settings=["g.forse=3"])
    assert "write g.force" in refusal("tree: park", rig=rig, settings=["force=3"])
    assert "Its devices are: k, g" in refusal("tree: park", rig=rig, settings=["arm.force=3"])
