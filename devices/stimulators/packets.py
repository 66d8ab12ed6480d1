"""What the codecs share: the packet, the search for frames, and Hasomed's byte stuffing."""

import re
from collections.abc import Callable
from typing import NamedTuple


class Packet(NamedTuple):
    number: int
    command: int
    data: bytes = b""


class Decoder:
    """Finds frames by their shape, so a corrupt length never makes it wait or skip a good one.

    `parse` gives None for a match that fails its checks.
    """

    def __init__(
        self,
        shape: re.Pattern[bytes],
        parse: Callable[[re.Match[bytes]], Packet | None],
        longest_bytes: int,
    ) -> None:
        self._shape, self._parse, self.longest_bytes = shape, parse, longest_bytes
        self.held = b""

    def feed(self, data: bytes) -> list[Packet]:
        stream = self.held + data
        packets = []
        used = position = 0
        while match := self._shape.search(stream, position):
            if packet := self._parse(match):
                packets.append(packet)
                used = position = match.end()
            else:
                position = match.start() + 1
        self.held = stream[used:][-self.longest_bytes :]
        return packets


def escape(data: bytes) -> bytes:
    """Every byte as 81 and the byte XOR 55, which is how header fields are always sent."""
    return b"".join(bytes([0x81, byte ^ 0x55]) for byte in data)


def stuff(body: bytes) -> bytes:
    return re.sub(rb"[\xf0\x0f\x81]", lambda match: escape(match[0]), body)


def unstuff(wire: bytes) -> bytes:
    return re.sub(rb"(?s)\x81(.)", lambda match: bytes([match[1][0] ^ 0x55]), wire)
