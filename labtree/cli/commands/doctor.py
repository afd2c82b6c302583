"""Open each device of a rig without moving it, and report all problems together.

Exits with 1 if there is any.
"""

from __future__ import annotations

import asyncio
import inspect
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import AsyncExitStack
from functools import partial
from typing import Any

from labtree import Context, Device, Failure
from labtree.cli.arguments import add_leaves
from labtree.cli.process import say
from labtree.drivers.examinable import Examinable
from labtree.engine.claims import Claims, Taken, identity_of
from labtree.language.catalogue import Catalogue, LeafSource
from labtree.language.importing import importer
from labtree.language.overrides import read_overrides
from labtree.language.problems import Position, Problems, TreeError
from labtree.language.rig import DeviceSpec, Rig, read_rig
from labtree.language.shipped import locate
from labtree.views.text import columns, counted, one_line, place

PATIENCE = 30.0


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("rig", metavar="RIG", help="a rig file or a shipped name")
    add_leaves(parser)
    parser.add_argument(
        "--set", action="append", default=[], metavar="DEVICE.OPTION=VALUE", help="an option (repeatable)"
    )


def execute(arguments: Namespace) -> int:
    rig = _read(arguments)
    visit = _Visit(rig)
    asyncio.run(visit.make())
    say("\n".join(columns([name, visit.verdict(name)] for name in rig.devices)))
    if not visit.findings:
        say(f"\n{arguments.rig}: no problem found in {counted(len(rig.devices), 'device')}")
        return 0
    say(f"\n{arguments.rig}: {counted(len(visit.findings), 'problem')}")
    for spec, finding in visit.findings:
        say(one_line(f"  {spec.name} ({place(spec.at.file, spec.at.line)}): {finding.rstrip('.')}."))
    return 1


def _read(arguments: Namespace) -> Rig:
    problems = Problems()
    overrides = read_overrides(arguments.set, problems)
    for override in overrides:
        if not override.device:
            problems.error(override.at, "a rig has no parameters: write DEVICE.OPTION=VALUE.")
    with importer() as imports:
        sources = [LeafSource(name, "", Position("--leaves")) for name in arguments.leaves]
        catalogue = Catalogue(sources, imports, problems)
        options = [override for override in overrides if override.device]
        rig = read_rig(locate(arguments.rig, "rig"), options, catalogue, imports, problems)
    problems.raise_errors()
    return rig


class _Visit:
    """Unlike a run, it goes on past a device that fails, and leaves out only those that need it."""

    def __init__(self, rig: Rig) -> None:
        self.findings: list[tuple[DeviceSpec, str]] = []
        self._rig = rig
        self._claims = Claims()
        self._reached: dict[str, Device] = {}

    async def make(self) -> None:
        async with AsyncExitStack() as closers:
            closers.callback(self._claims.release)
            for spec in self._rig.devices.values():
                if not self._lacking(spec):
                    await self._note_trouble(spec, "", partial(self._examine, spec, closers))

    def verdict(self, name: str) -> str:
        spec = self._rig.devices[name]
        if lacking := self._lacking(spec):
            return f"not checked, because it needs {', '.join(lacking)}"
        if any(found is spec for found, _ in self.findings):
            return "PROBLEM"
        return "ok (no hardware)" if spec.driver.simulated else "ok"

    def _lacking(self, spec: DeviceSpec) -> list[str]:
        return [other for other in spec.uses.values() if other not in self._reached]

    async def _examine(self, spec: DeviceSpec, closers: AsyncExitStack) -> None:
        earlier = {option: self._reached[other] for option, other in spec.uses.items()}
        contexts = dict.fromkeys(spec.signature.contexts, _Unheard())
        device = spec.driver(**spec.options, **earlier, **contexts)
        if identity := identity_of(device, spec):
            self._claims.take(identity)
        close = partial(self._note_trouble, spec, "it did not close: ", partial(_called, device.close))
        if isinstance(device, Examinable):
            closers.push_async_callback(close)
            self.findings += [(spec, finding) for finding in await device.examine()]
        else:
            await _called(device.open)
            closers.push_async_callback(close)
        self._reached[spec.name] = device

    async def _note_trouble(self, spec: DeviceSpec, prefix: str, step: Callable[[], Any]) -> None:
        try:
            await asyncio.wait_for(step(), PATIENCE)
        except (Exception, SystemExit) as error:
            self.findings.append((spec, prefix + _in_words(error)))


class _Unheard(Context):
    """There is no run to report to."""

    seed = 0

    def log(self, text: str) -> None:
        pass

    def emit(self, channel: str, value: Any) -> None:
        pass

    def set(self, name: str, value: Any) -> None:
        pass


async def _called(method: Callable[[], Any]) -> None:
    if inspect.isawaitable(returned := method()):
        await returned


def _in_words(error: BaseException) -> str:
    if isinstance(error, Failure):
        return error.message or error.code
    if isinstance(error, Taken):
        return f"{error} is using it, so it was left alone"
    if isinstance(error, asyncio.TimeoutError) and not str(error):
        return "it did not answer in time"
    is_explained = isinstance(error, (OSError, ValueError, ImportError, TreeError)) and str(error)
    return str(error) if is_explained else f"its driver raised {error!r}"
