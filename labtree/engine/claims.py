"""Keeps two runs on one machine from taking the same real device. The system frees a dead run's claims."""

from __future__ import annotations

import hashlib
import os
import sys
import tempfile
from contextlib import suppress

from labtree.device import Device
from labtree.language.rig import DeviceSpec

_PLACE_OPTIONS = ("address", "bus", "host", "index", "port", "serial_number", "url")
_FLAGS = getattr(os, "O_NOFOLLOW", 0) | getattr(os, "O_NONBLOCK", 0)

if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> None:
        os.lseek(descriptor, 64, os.SEEK_SET)  # past the holder's number, which others need to read
        try:
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        except PermissionError:
            raise BlockingIOError from None
        finally:
            os.lseek(descriptor, 0, os.SEEK_SET)

else:
    import fcntl

    def _lock(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


class Taken(Exception):
    """Its text names the holder."""


def identity_of(device: Device, spec: DeviceSpec) -> str | None:
    """Where the device is. None for one that runs may share, or that is reached through another."""
    if device.simulated or device.shared:
        return None
    if key := device.claim_key():
        return key
    places = {name: spec.options.get(name) for name in _PLACE_OPTIONS}
    known = {name: _spelling(value) for name, value in places.items() if value not in (None, "")}
    if known:
        return repr(known)
    return None if spec.uses else repr((os.path.realpath(spec.at.file), spec.name, spec.options))


def _spelling(place: object) -> str:
    text = str(place)
    return os.path.realpath(text) if os.path.isabs(text) else text.lower()


class Claims:
    def __init__(self) -> None:
        self._held: dict[str, int] = {}

    def take(self, identity: str) -> None:
        digest = hashlib.sha256(identity.encode(errors="replace")).hexdigest()[:24]
        path = os.path.join(tempfile.gettempdir(), f"labtree-device-{digest}.lock")
        while path not in self._held:
            descriptor = _opened(path)
            try:
                _lock(descriptor)
                if _is_at(descriptor, path):  # else its holder has just removed it
                    self._held[path] = descriptor
                    with suppress(OSError):
                        os.write(descriptor, f"{os.getpid():<20}".encode())
            except BlockingIOError:
                holder = os.read(descriptor, 20).strip()
                raise Taken(f"another run{f' (process {int(holder)})' if holder.isdigit() else ''}") from None
            finally:
                if path not in self._held:
                    os.close(descriptor)

    def release(self) -> None:
        while self._held:
            path, descriptor = self._held.popitem()
            with suppress(OSError):
                os.unlink(path)
            os.close(descriptor)


def _opened(path: str) -> int:
    try:
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_EXCL | _FLAGS, 0o644)
    except FileExistsError:
        try:
            return os.open(path, os.O_RDWR | _FLAGS)
        except PermissionError:  # another user's, which can still be locked
            return os.open(path, os.O_RDONLY | _FLAGS)
        except FileNotFoundError:
            return _opened(path)
    os.chmod(path, 0o644)  # whatever the umask, since the claim is against other users too
    return descriptor


def _is_at(descriptor: int, path: str) -> bool:
    try:
        return os.path.samestat(os.fstat(descriptor), os.stat(path))
    except FileNotFoundError:
        return False
