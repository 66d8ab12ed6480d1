"""Where the page is served: from `--listen` to a socket, and the names that it answers to."""

import errno
import socket
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv6Address, ip_address
from urllib.parse import urlsplit

import ifaddr

from devices.errors import InputError

_LOOPBACK = "127.0.0.1"
# The same in each run where it is free, so that a firewall and a phone need be told only once.
_USUAL_PORT = 8470

_Ip = IPv4Address | IPv6Address


@dataclass(frozen=True)
class Address:
    ip: _Ip
    port: int | None
    names: tuple[str, ...]  # that a browser may use for it; the first is the one to print
    tls: bool

    def url(self, name: str, port: int) -> str:
        return f"http{'s' * self.tls}://{f'[{name}]' if ':' in name else name}:{port}/"


def parse_address(listen: str | None) -> Address:
    """An address or a name of this computer, perhaps with a port. None is loopback."""
    text = _LOOPBACK if listen is None else listen.strip()
    try:
        parts = urlsplit(f"//[{text}]" if text.count(":") > 1 and "[" not in text else f"//{text}")
        name, port = parts.hostname, parts.port
        if not name or parts.path or parts.query or parts.fragment or parts.username:
            raise ValueError
        ip = ip_address(socket.getaddrinfo(name, None, type=socket.SOCK_STREAM)[0][4][0])
    except (ValueError, OSError):
        raise InputError(f"--listen: '{text}' is not an address. {_cure()}") from None
    names = [name, "localhost"] if ip.is_loopback else [name]
    if ip.is_unspecified:
        names = [*(str(own) for own in _own_ips() if own.version == ip.version), "localhost"]
    return Address(ip, port, tuple(dict.fromkeys(names)), tls=not ip.is_loopback)


def listen_at(address: Address) -> socket.socket:
    family = socket.AF_INET if address.ip.version == 4 else socket.AF_INET6
    for port in (_USUAL_PORT, 0) if address.port is None else (address.port,):
        try:
            listener = socket.create_server((str(address.ip), port), family=family, backlog=2048)
        except OSError as error:
            failure = error
            continue
        # Its connections inherit this. Without it each answer would wait 40 ms for its second part.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return listener
    if failure.errno in (errno.EADDRINUSE, errno.EACCES):
        raise InputError(f"--listen: port {port} is in use or reserved. Leave the port out.")
    raise InputError(f"--listen: {address.ip} is not an address of this computer. {_cure()}")


def _own_ips() -> list[_Ip]:
    """Those that a phone might reach."""
    texts = [own.ip for adapter in ifaddr.get_adapters() for own in adapter.ips]
    ips = [ip_address(text if isinstance(text, str) else text[0]) for text in texts]
    return [ip for ip in ips if not (ip.is_loopback or ip.is_link_local)]


def _cure() -> str:
    if own := ", ".join(map(str, _own_ips())):
        return f"Give the one that this computer has on the phone's network: {own}."
    return "Connect this computer to the phone's network, and give its address there."
