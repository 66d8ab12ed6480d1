"""Frames of ScienceMode2 (RehaStim2). 16-bit values go high byte first."""

import re
import struct
from collections.abc import Iterable, Mapping

from devices.stimulators.packets import Decoder, Packet, escape, stuff, unstuff

_LONGEST_BYTES = 130  # 62 bytes of body, all stuffed, and 6 of framing
_SHAPE = re.compile(rb"(?s)\xf0((?:\x81.){2})([^\xf0\x0f]{2,124})\x0f")
_GROUP_INTERVAL_8_MS = 13  # the least allowed; it spaces only doublets, which are never sent


def encode(packet: Packet) -> bytes:
    body = stuff(bytes([packet.number, packet.command]) + packet.data)
    return b"\xf0" + _header(body) + body + b"\x0f"


def decoder() -> Decoder:
    return Decoder(_SHAPE, _parse, _LONGEST_BYTES)


def one_shot_list_data(channels: Iterable[int]) -> bytes:
    """A period of zero means that the list fires once for each command, and never by itself."""
    mask = sum(1 << channel - 1 for channel in channels)
    return bytes([0, mask, 0, _GROUP_INTERVAL_8_MS, 0, 0, 0])


def fire_data(width_us: int, currents_ua: Mapping[int, int]) -> bytes:
    """Every channel of the list in ascending order, the silent ones at 0 mA."""
    return b"".join(
        struct.pack(">BHB", 0, width_us, currents_ua[channel] // 1000)
        for channel in sorted(currents_ua)
    )


def _header(body: bytes) -> bytes:
    crc = 0
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = crc << 1 ^ (0x107 if crc & 0x80 else 0)
    return escape(bytes([crc, len(body)]))


def _parse(match: re.Match[bytes]) -> Packet | None:
    if match[1] != _header(match[2]) or len(body := unstuff(match[2])) < 2:
        return None
    return Packet(body[0], body[1], body[2:])
