"""Ports that are on a network: tcp://HOST:PORT and udp://HOST:PORT, or plain HOST:PORT."""

import re
from ipaddress import ip_address
from typing import NamedTuple
from urllib.parse import urlsplit

_FORMS = "Write tcp://HOST:PORT, udp://HOST:PORT or udp://HOST:PORT?listen=PORT"


class Address(NamedTuple):
    scheme: str
    host: str
    port: int
    listen: int | None = None  # this computer's UDP port, if it was given

    @property
    def on_this_computer(self) -> bool:
        try:
            return ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"


class Endpoint(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"


def parse_endpoint(text: str, usual_port: int | None = None) -> Endpoint:
    """Raises `ValueError`, with the cure."""
    found = re.fullmatch(r"([A-Za-z0-9._-]+)(?::([0-9]{1,5}))?", text.strip())
    port = found and (int(found[2]) if found[2] else usual_port)
    if not (found and port and port < 2**16):
        raise ValueError(f"write it as HOST:PORT, such as 192.168.10.1:{usual_port or 3030}")
    return Endpoint(found[1], port)


def parse_address(port: str) -> Address | None:
    """None for a serial port. Raises `ValueError`, with the cure."""
    if "://" not in port:
        return None
    malformed = ValueError(f"{port} is not an address. {_FORMS}")
    try:
        parts = urlsplit(port.strip())
        host, number = parts.hostname, parts.port
        key, _, value = parts.query.partition("=")
        listen = int(value) if (parts.scheme, key) == ("udp", "listen") else None
    except ValueError:
        raise malformed from None
    understood = not (parts.path.strip("/") or parts.fragment or "@" in parts.netloc)
    listens = not parts.query if listen is None else 0 < listen < 2**16
    if not (parts.scheme in ("tcp", "udp") and host and number and understood and listens):
        raise malformed
    if _is_many(host):
        raise ValueError(f"{host} stands for many devices. Give the device's own address")
    return Address(parts.scheme, host, number, listen)


def require_cable(port: str, device: str) -> None:
    """For a device that no network may carry. Its emulator, on this computer, is allowed."""
    address = parse_address(port)
    if address and not (address.scheme == "tcp" and address.on_this_computer):
        raise ValueError(f"{device} cannot be used over a network. Give its serial port")


def _is_many(host: str) -> bool:
    try:
        address = ip_address(host)
    except ValueError:
        return False
    return address.is_unspecified or address.is_multicast or host == "255.255.255.255"
