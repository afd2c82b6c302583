"""Makes Python packages of ROS 1 definitions without catkin: `generate_ros1.py TARGET PACKAGE...`."""

import importlib
import re
import shutil
import sys
import tempfile
from pathlib import Path

from genpy import generate_initpy, generator

STOCK = ("std_msgs", "actionlib_msgs", "geometry_msgs", "sensor_msgs", "trajectory_msgs")


def messages_of_action(name, text):
    """The seven messages that actionlib makes of one action."""
    parts = dict(zip(("Goal", "Result", "Feedback"), re.split(r"(?m)^---\s*$", text), strict=True))
    messages = {f"{name}Action": "".join(f"{name}Action{part} action_{part.lower()}\n" for part in parts)}
    for part, fields in parts.items():
        tag = "GoalID goal_id" if part == "Goal" else "GoalStatus status"
        messages[name + part] = fields
        messages[f"{name}Action{part}"] = (
            f"Header header\nactionlib_msgs/{tag}\n{name}{part} {part.lower()}\n"
        )
    return messages


def stage(package, folder):
    """Writes the package's .msg and .srv files into `folder`, in ROS 1's spelling."""
    folder.mkdir()
    for file in package.glob("*/*.*"):
        text = re.sub(r"builtin_interfaces/(Time|Duration)", lambda match: match[1].lower(), file.read_text())
        if file.suffix == ".action":
            for name, fields in messages_of_action(file.stem, text).items():
                (folder / f"{name}.msg").write_text(fields)
        else:
            (folder / file.name).write_text(text)


def stage_stock(name, folder):
    """Each installed class carries its own definition, ahead of those of its parts."""
    folder.mkdir()
    for message, kind in vars(importlib.import_module(f"{name}.msg")).items():
        if hasattr(kind, "_full_text"):
            (folder / f"{message}.msg").write_text(kind._full_text.split("=" * 80)[0])


def main(target, packages, scratch):
    for name in STOCK:
        stage_stock(name, scratch / name)
    for package in packages:
        stage(package, scratch / package.name)
    search = {folder.name: [str(folder)] for folder in scratch.iterdir()}
    for name in (package.name for package in packages):
        shutil.rmtree(target / name, ignore_errors=True)
        for kind, maker in (("msg", generator.MsgGenerator), ("srv", generator.SrvGenerator)):
            if files := [str(file) for file in (scratch / name).glob(f"*.{kind}")]:
                if maker().generate_messages(name, files, str(target / name / kind), search):
                    sys.exit(f"{name} has a bad .{kind} file")
                generate_initpy.write_modules(str(target / name / kind))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), [Path(package) for package in sys.argv[2:]], Path(scratch))
