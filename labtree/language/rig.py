"""Rig files: which devices there are, and which of them a parameter means."""

from __future__ import annotations

import inspect
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from labtree.device import Device
from labtree.language.catalogue import Catalogue
from labtree.language.conversion import Mismatch
from labtree.language.importing import Importer
from labtree.language.overrides import Override
from labtree.language.problems import Position, Problems, TreeError, a_or_an, hint, refuse
from labtree.language.raw import Raw, Reader, Scalar, Table, canonical, is_null, plain
from labtree.language.shipped import shipped_devices
from labtree.language.signatures import Parameter, Signature, is_device_class, signature_of
from labtree.language.slips import about_key, meant_key
from labtree.language.treefile import read_top_level

RIG_KEYS = ("labtree", "name", "description", "clock", "devices")
CLOCKS = ("wall", "virtual")


class NoSuchDevice(Exception):
    """Says why no single device fits a parameter."""


@dataclass(frozen=True, eq=False)
class DeviceSpec:
    name: str
    at: Position
    driver: type[Device]
    signature: Signature
    options: Mapping[str, Any]
    uses: Mapping[str, str]
    """Constructor parameter → an earlier device."""


@dataclass(frozen=True, eq=False)
class Rig:
    file: str | None = None
    devices: dict[str, DeviceSpec] = field(default_factory=dict)
    clock: Scalar | None = None
    is_complete: bool = True
    """False once part of it could not be read: a missing device then proves nothing."""

    @property
    def real_devices(self) -> list[str]:
        return [name for name, device in self.devices.items() if not device.driver.simulated]

    def choose(self, parameter: Parameter, named: str | None = None, among: str = "the rig") -> str | None:
        """The device for `parameter`, or None if there is none and the parameter has a default."""
        kind = parameter.annotation
        fitting = [name for name, device in self.devices.items() if issubclass(device.driver, kind)]
        if named is not None:
            named = canonical(named)
            if named not in self.devices:
                raise NoSuchDevice(f"{among} has no device '{named}'.{hint(named, fitting, 'These fit')}")
            if named not in fitting:
                actual = self.devices[named].driver.__name__
                raise NoSuchDevice(f"'{named}' is {a_or_an(actual)}, not {a_or_an(kind.__name__)}.")
            return named
        if len(fitting) == 1:
            return fitting[0]
        if parameter.name in fitting:
            return parameter.name
        if fitting:
            several = f"{among} has several of type {kind.__name__}: {', '.join(fitting)}"
            raise NoSuchDevice(f"{several}. Name one, as in `{parameter.name}: {fitting[0]}`.")
        if not parameter.is_required:
            return None
        if self.file is None:
            raise NoSuchDevice("there is no rig. Name one in `rig:` or with --rig.")
        raise NoSuchDevice(f"{among} has no device of type {kind.__name__}.")


def read_rig(
    file: str, overrides: list[Override], catalogue: Catalogue, importer: Importer, problems: Problems
) -> Rig:
    keys = read_top_level(file, "rig", RIG_KEYS, problems)
    reader = _RigReader(file, catalogue, importer, problems)
    clock = keys["clock"].raw if "clock" in keys else None
    if clock is not None and not (isinstance(clock, Scalar) and clock.value in CLOCKS):
        problems.error(clock.at, f"clock must be wall or virtual.{hint(str(plain(clock)), CLOCKS)}")
        clock = None
    entries = reader.entries(keys["devices"].raw if "devices" in keys else None, "devices")
    if "devices" in keys and not isinstance(keys["devices"].raw, Table) and not is_null(keys["devices"].raw):
        reader.is_complete = False
    names = [canonical(key.text) for key, _ in entries]
    for override in overrides:
        if override.device not in names:
            advice = hint(override.device, names, "Its devices are")
            problems.error(override.at, f"the rig {file} has no device '{override.device}'.{advice}")
    for name, (key, raw) in zip(names, entries, strict=True):
        try:
            reader.add(name, key.at, raw, [override for override in overrides if override.device == name])
        except TreeError as error:
            problems.add(error.problems)
            reader.is_complete = False
    return Rig(file, reader.earlier.devices, clock, reader.is_complete)


class _RigReader(Reader):
    def __init__(self, file: str, catalogue: Catalogue, importer: Importer, problems: Problems) -> None:
        super().__init__(problems)
        self.earlier = Rig(file)
        self.is_complete = True
        self._folder = os.path.dirname(file)
        self._catalogue = catalogue
        self._importer = importer

    def add(self, name: str, at: Position, raw: Raw, overrides: list[Override]) -> None:
        given = (
            {canonical(key.text): (key.at, value) for key, value in raw.entries}
            if isinstance(raw, Table)
            else {}
        )
        if "driver" not in given:
            refuse(at, f"the device '{name}' needs a driver, as in `{name}: {{driver: ClassName}}`.")
        driver = self._driver(given.pop("driver")[1])
        signature = signature_of(driver)
        written: dict[str, tuple[Position, Raw | Override]] = {
            **given,
            **{o.name: (o.at, o) for o in overrides},
        }
        options, named, misspelt = {}, {}, set()
        for option, (option_at, value) in written.items():
            if option in signature.devices:
                named[option] = option_at, str(self._data(value, as_text=True))
            elif parameter := signature.parameter(option):
                try:
                    options[option] = self._option(parameter, value)
                except Mismatch as mismatch:
                    self.problems.error(value.at, mismatch.about(f"{name}.{option}"))
            else:
                known = [*signature.arguments, *signature.devices]
                misspelt.add(meant_key(option, known))
                advice = about_key(option, known, "Its options are")
                self.problems.error(option_at, f"{driver.__name__} has no option '{option}'.{advice}")
        for option, parameter in signature.arguments.items():
            if parameter.is_required and option not in written and option not in misspelt:
                self.problems.error(at, f"the device '{name}' needs the option '{option}'.")
        uses = {}
        for option, parameter in signature.devices.items():
            option_at, wanted = named.get(option, (at, None))
            try:
                if chosen := self.earlier.choose(parameter, wanted, f"the rig above '{name}'"):
                    uses[option] = chosen
            except NoSuchDevice as reason:
                if self.is_complete:
                    message = f"{driver.__name__} needs a device as '{option}', but {reason}"
                    self.problems.error(option_at, message)
        self.earlier.devices[name] = DeviceSpec(name, at, driver, signature, options, uses)

    @staticmethod
    def _data(value: Raw | Override, as_text: bool) -> Any:
        return value.data(as_text) if isinstance(value, Override) else plain(value, as_text)

    def _option(self, parameter: Parameter, value: Raw | Override) -> Any:
        converted = parameter.convert(self._data(value, parameter.wants_text))
        if isinstance(converted, Path):  # like every other path in a file, relative to that file
            converted = Path(os.path.expanduser(converted))
            return converted if isinstance(value, Override) else self._folder / converted
        return converted

    def _driver(self, raw: Raw) -> type[Device]:
        name = canonical(self.text(raw, "driver"))
        driver: Any = self._catalogue.devices.get(name)
        if driver is None:
            shipped = {} if ":" in name else shipped_devices()
            module_name, _, class_name = shipped.get(name, name).rpartition(":")
            if not module_name:
                if not name or not self._catalogue.is_complete:
                    raise TreeError([])
                advice = (
                    f" Did you mean '{':'.join(name.rsplit('.', 1))}'?" * ("." in name)
                    or hint(name, [*self._catalogue.devices, *shipped])
                    or " Load its leaves, or write module:Class."
                )
                refuse(raw.at, f"there is no device class '{name}'.{advice}")
            module = self._importer.load(module_name, self._folder, raw.at)
            driver = getattr(module, class_name, None)
            if not is_device_class(driver):
                classes = [each for each, thing in vars(module).items() if is_device_class(thing)]
                refuse(
                    raw.at, f"{module_name} has no Device subclass '{class_name}'.{hint(class_name, classes)}"
                )
        if inspect.isabstract(driver):
            lacks = ", ".join(sorted(driver.__abstractmethods__))
            refuse(raw.at, f"{driver.__name__} is an interface, not a driver: it lacks {lacks}.")
        found: type[Device] = driver
        return found
