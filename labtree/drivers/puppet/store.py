"""Keeps the settings, and their file in step with them."""

from __future__ import annotations

import copy
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from labtree.drivers.puppet import ini
from labtree.drivers.puppet.protocol import checked_joint
from labtree.drivers.puppet.settings import Settings, check_together, checked_value
from labtree.drivers.worker import Worker
from labtree.files import BadFile

_SAVE_DEADLINE = 8.0


class SettingsStore:
    """Without a file, they last as long as the run. A file that is missing is made from `first`."""

    def __init__(self, file: Path | None, first: Settings, log: Callable[[str], None]) -> None:
        self.file = file
        self.values = first
        """Replaced at each change, never changed in place."""
        self.unsaved: dict[tuple[int, str], str] = {}
        """By joint and name, why a change is not in the file."""
        self._log = log
        self._saver: Worker | None = None

    def open(self) -> None:
        """Raises `BadFile`."""
        if self.file is None:
            return
        if os.path.exists(self.file):
            self.values, lacking = ini.read(self.file)
            if lacking:
                self._log(f"{self.file} lacks these settings, which get their defaults: {'; '.join(lacking)}")
        else:
            ini.create(self.file, self.values)
            self._log(f"created {self.file} with the default settings")

    async def close(self) -> None:
        if self._saver:
            await self._saver.stop(lambda: None, _SAVE_DEADLINE)
            self._saver = None

    def change(self, joint: int, name: str, value: object) -> None:
        """Raises `ValueError`, and then changes nothing. A thread saves it, since a disk can be slow."""
        values, number = copy.deepcopy(self.values), checked_value(name, value)
        values[checked_joint(joint)][name] = number
        check_together(values[joint])
        self.values = values
        if self.file is not None:
            self._saver = self._saver or Worker(f"save {self.file.name}")
            self._saver.submit(partial(self._save, self.file, values, joint, name))

    def _save(self, file: Path, values: Settings, joint: int, name: str) -> None:
        try:
            if os.path.exists(file):
                # With those that failed before, or the file could end up with its limits crossed.
                for key in [name, *(key for at, key in list(self.unsaved) if at == joint and key != name)]:
                    ini.update(file, joint, key, values[joint][key])
                    self.unsaved.pop((joint, key), None)
            else:
                ini.create(file, values)
                self.unsaved.clear()
        except BadFile as error:
            self.unsaved[joint, name] = f"[joint_{joint}] {name} is in use, but was not saved: {error}"
            self._log(self.unsaved[joint, name])
