"""Lines of the generic protocol, which docs/stimulators.md defines."""

import re
from binascii import crc_hqx

from devices.stimulators.packets import Decoder, Packet

_LONGEST_BYTES = 96
_SHAPE = re.compile(rb"\$((\d{1,3}) ([A-Z])(?: ([^$*\x00-\x1f\x7f-\xff]{1,82}))?)\*(\w{4})\r?\n")


def encode(packet: Packet) -> bytes:
    text = (b"%d %c %b" % packet).rstrip()
    return b"$%b*%b\n" % (text, _checksum(text))


def decoder() -> Decoder:
    return Decoder(_SHAPE, _parse, _LONGEST_BYTES)


def _checksum(text: bytes) -> bytes:
    return b"%04X" % crc_hqx(text, 0)


def _parse(match: re.Match[bytes]) -> Packet | None:
    if match[5].upper() != _checksum(match[1]):
        return None
    return Packet(int(match[2]), match[3][0], match[4] or b"")
