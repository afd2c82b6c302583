"""Stands in for gclib, with the interface that Galil documents, and passes commands on to the emulator."""

import socket
import threading


class GclibError(Exception):
    pass


class py:
    def __init__(self):
        self._socket = None
        self._in_use = threading.Lock()

    def GOpen(self, address):
        place, *switches = address.split()
        assert "--direct" in switches
        host, port = place.split(":")
        try:
            self._socket = socket.create_connection((host, int(port)), 5)
        except OSError:
            raise GclibError("device failed to open") from None

    def GTimeout(self, milliseconds):
        assert 0 < milliseconds <= 32767
        self._socket.settimeout(milliseconds / 1000)

    def GCommand(self, text):
        assert "\r" not in text
        assert self._in_use.acquire(blocking=False), "a connection is not thread-safe"
        try:
            return self._transact(text)
        finally:
            self._in_use.release()

    def GClose(self):
        if self._socket:
            self._socket.close()
        self._socket = None

    def _transact(self, text):
        if self._socket is None:
            raise GclibError("connection to hardware not established")
        reply = b""
        try:
            self._socket.sendall(text.encode() + b"\r")
            while not reply.endswith((b":", b"?")):
                if not (byte := self._socket.recv(1)):
                    raise GclibError("device read error")
                reply += byte if byte < b"\x80" else b""
        except TimeoutError:
            raise GclibError("device timed out") from None
        except OSError:
            raise GclibError("device write error") from None
        if reply.endswith(b"?"):
            raise GclibError("question mark returned by controller")
        return reply[:-1].decode().strip()
