"""What a driver needs of the way to its device, and the choice of one by the port's name."""

import re
from collections.abc import Callable
from typing import Protocol

from devices.addresses import Address, parse_address, require_cable
from devices.errors import DeviceError
from devices.link import Link
from devices.network import TcpLink, UdpLink


class Wire(Protocol):
    """Every failure is a `DeviceError`."""

    name: str
    port: str
    low_latency: bool  # false where an adapter may be holding bytes back

    @property
    def baud(self) -> int | None:
        """None on a network."""

    def fileno(self) -> int | None:
        """None if it has to be polled."""

    def read(self, wait_s: float = 0.0) -> bytes:
        """What has arrived. With `wait_s`, wait up to that long for the first of it."""

    def write(self, data: bytes) -> None: ...

    def discard_output(self) -> None:
        """Drop what has not gone out yet. Never raises."""

    def close(self) -> None:
        """Never raises."""


def open_cable(
    name: str, port: str, baud: int, parity: str = "N", stop_bits: int = 1, rts_cts: bool = False
) -> Wire:
    """A serial port, or an emulator on this computer."""
    if address := _checked(lambda: parse_address(port)):
        _checked(lambda: require_cable(port, f"The {name}"))
        return TcpLink(name, port, address)
    return Link(name, port, baud, parity, stop_bits, rts_cts)


def open_any(
    name: str,
    port: str,
    baud: int,
    patience_s: float,
    find_listen: Callable[[Address], int | None] = lambda address: None,
) -> Wire:
    """`find_listen` tells to which UDP port of ours the device sends, where that was not given."""
    if (address := _checked(lambda: parse_address(port))) is None:
        if re.fullmatch(r"[\w.-]+:\d+", port):
            raise DeviceError(
                "bad_port", f"{port} is no serial port. Write tcp://{port} or udp://{port}."
            )
        return Link(name, port, baud)
    if address.scheme == "tcp":
        return TcpLink(name, port, address, patience_s)
    return UdpLink(name, port, address._replace(listen=address.listen or find_listen(address)))


def _checked(check: Callable[[], Address | None]) -> Address | None:
    try:
        return check()
    except ValueError as error:
        raise DeviceError("bad_port", f"{error}.") from None
