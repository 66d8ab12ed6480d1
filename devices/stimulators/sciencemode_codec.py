"""Frames of ScienceMode 3 (RehaMove3) and 4 (P24). Every field is big-endian."""

import re
import struct
from binascii import crc_hqx

from devices.stimulators.packets import Decoder, Packet, escape, stuff, unstuff

_LONGEST_BYTES = 1200
_OVERHEAD_BYTES = 10
# Delimiters may follow an 81 in the header, but never occur in the body.
_SHAPE = re.compile(rb"(?s)\xf0((?:\x81.){4})([^\xf0\x0f]{2,1190})\x0f")
_GAP_US = 100  # between the phases, as in the vendor's examples


def encode(packet: Packet) -> bytes:
    body = stuff(struct.pack(">H", packet.number << 10 | packet.command) + packet.data)
    return b"\xf0" + _header(body) + body + b"\x0f"


def decoder() -> Decoder:
    return Decoder(_SHAPE, _parse, _LONGEST_BYTES)


def pulse_data(channel: int, width_us: int, current_ua: int) -> bytes:
    """Two equal and opposite phases. The device takes any shape, so the balance is ours to keep."""
    connector, socket = divmod(channel - 1, 4)
    half_ma = current_ua // 500
    points = [(width_us, half_ma), (_GAP_US, 0), (width_us, -half_ma)]
    execute = 0x80 | socket << 5 | connector << 4 | len(points) - 1
    words = [duration_us << 20 | (level + 300) << 10 for duration_us, level in points]
    return struct.pack(">B3I", execute, *words)


def _header(body: bytes) -> bytes:
    return escape(struct.pack(">HH", len(body) + _OVERHEAD_BYTES, crc_hqx(body, 0)))


def _parse(match: re.Match[bytes]) -> Packet | None:
    if match[1] != _header(match[2]) or len(body := unstuff(match[2])) < 2:
        return None
    number, command = divmod(int.from_bytes(body[:2], "big"), 1024)
    return Packet(number, command, body[2:])
