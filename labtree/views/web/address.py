"""Where the page listens, and which requests may reach it."""

from __future__ import annotations

import ipaddress
import re
import socket
from typing import NamedTuple

_AUTHORITY = re.compile(r"(?:\[(?P<v6>[0-9a-fA-F:.]+)\]|(?P<name>[A-Za-z0-9._-]+))(?::(?P<port>[0-9]{1,5}))?")


class Address(NamedTuple):
    host: str = "127.0.0.1"
    port: int = 0
    """0 takes a free one."""

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def is_loopback(self) -> bool:
        number = _as_number(self.host)
        return self.host == "localhost" if number is None else number.is_loopback

    @property
    def for_browser(self) -> Address:
        number = _as_number(self.host)
        return self._replace(host=socket.gethostname()) if number and number.is_unspecified else self

    def admits(self, host: str, origin: str | None) -> bool:
        """Whether a request with these headers comes from our own page.

        Another site shows in Origin or, if it has pointed its own name at this machine, in Host. The port
        is free, for the sake of SSH tunnels.
        """
        if not (match := _AUTHORITY.fullmatch(host)) or origin not in (None, f"http://{host}"):
            return False
        name = (match["v6"] or match["name"]).lower()
        if number := _as_number(name):
            return number.is_loopback or not self.is_loopback
        return name in ("localhost", self.for_browser.host.lower())


def read_address(text: str) -> Address:
    """Raises `ValueError`."""
    match = _AUTHORITY.fullmatch(f"{Address().host}:{text}" if text.isdecimal() else text)
    if not match or int(match["port"] or 0) > 65535:
        raise ValueError(f"write PORT, HOST or HOST:PORT, with a port up to 65535, not {text!r}")
    return Address(match["v6"] or match["name"], int(match["port"] or 0))


def _as_number(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None
