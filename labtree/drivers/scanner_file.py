"""Scans from PLY and PCD files."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated

from labtree import Duration, Failure, Range
from labtree.drivers.examinable import Examinable
from labtree.drivers.polling import Polling
from labtree.drivers.scanner import Scanner
from labtree.drivers.worker import Result, Worker
from labtree.files import BadFile
from labtree.perception.clouds import Cloud, Mounting, Unit, cloud_files, read_cloud

WATCH_INTERVAL = 0.1
READING_TIME = 60.0

_Version = tuple[Path, int, int]


class FileScanner(Scanner, Examinable):
    """`path` is a PLY or PCD file, or a folder of them. Each is given once, in the order of their names.

    With `watch`, the scanner's own software saves there, and a scan is the next file to be written, within
    `timeout`. `position` and `orientation` (x, y, z, w) place the files' frame in the robot's base frame.
    """

    def __init__(
        self,
        path: Path | None = None,
        watch: bool = False,
        unit: Unit = "m",
        position: tuple[float, float, float] = (0, 0, 0),
        orientation: tuple[float, float, float, float] = (0, 0, 0, 1),
        timeout: Annotated[Duration, Range(0.01)] = 60.0,
    ) -> None:
        self._path = path
        self._watch = watch
        self._mounting = Mounting(unit, position, orientation)
        self._timeout = timeout
        self._unread: list[Path] = []
        self._worker: Worker | None = None

    async def open(self) -> None:
        if self._path is None:
            raise Failure("SCANNER_FAILED", "no source is set. Give `path`: a PLY or PCD file, or a folder")
        self._worker = Worker("scanner")
        try:
            self._unread = await self._run(self._files)
            if not self._unread and not (self._watch and self._path.is_dir()):
                raise Failure("SCANNER_FAILED", f"there is no PLY or PCD file at {self._path}")
        except BaseException:
            await self.close()
            raise

    async def close(self) -> None:
        worker, self._worker = self._worker, None
        if worker:
            await worker.stop(lambda: None, READING_TIME)

    async def examine(self) -> list[str]:
        await self.open()
        try:
            if self._unread:
                await self._read(self._unread[0])
        except Failure as failure:
            return [failure.message]
        return []

    async def scan(self) -> Cloud:
        if self._watch:
            return await self._next_written()
        if not self._unread:  # giving one again would show the tubes where they no longer are
            raise Failure("SCANNER_FAILED", f"{self._path} has no more scans")
        return await self._read(self._unread.pop(0))

    async def _next_written(self) -> Cloud:
        before = await self._run(self._versions)
        # In a folder, a file that is there already may be an earlier scan that is still being written.
        old = {file for file, _, _ in before} - {self._path}
        failure = Failure("SCANNER_FAILED", f"no new scan was saved to {self._path} in {self._timeout:g} s")
        last = before
        async for _ in Polling(WATCH_INTERVAL, self._timeout):
            now = await self._run(self._versions)
            for file, _, _ in sorted((now & last) - before):
                if file not in old:
                    try:
                        return await self._read(file)
                    except Failure as error:  # it may be half written
                        failure = error
            last = now
        raise failure

    async def _read(self, file: Path) -> Cloud:
        return await self._run(partial(read_cloud, file, self._mounting))

    async def _run(self, job: Callable[[], Result]) -> Result:
        if self._worker is None:
            raise Failure("SCANNER_FAILED", "the scanner is not open")
        try:
            return await self._worker.run(job, READING_TIME)
        except TimeoutError:
            raise Failure("SCANNER_FAILED", f"reading {self._path} does not come to an end") from None
        except BadFile as error:
            raise Failure("SCANNER_FAILED", str(error).removesuffix(".")) from None
        except OSError as error:
            raise Failure("SCANNER_FAILED", f"{self._path} cannot be read: {error.strerror}") from None

    def _files(self) -> list[Path]:
        assert self._path is not None
        return cloud_files(self._path) if self._path.is_dir() else [self._path] * self._path.is_file()

    def _versions(self) -> set[_Version]:
        versions = set()
        for file in self._files():
            with suppress(FileNotFoundError):
                status = file.stat()
                versions.add((file, status.st_mtime_ns, status.st_size))
        return versions
