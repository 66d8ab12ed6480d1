"""Picks the whole chunks of an XDF file: from a cut one, pyxdf would make up samples."""

import re

from devices.recordings.containers.source import NUMBER_BYTES, Source

_MARK = b"XDF:"
_HEADER, _SAMPLES, _OFFSET, _FOOTER = 2, 3, 4, 6
_OF_THE_FILE = (1, 5)  # its header, and a boundary
_BOUNDARY = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")  # every few seconds, by the standard
_NAMING_BYTES = 6  # a chunk's tag and its stream's number
_STAMP_BYTES = 8


def whole_numeric_chunks(source: Source) -> tuple[bytes, bool]:
    """And whether the file is cut off.

    A recorder that stops short leaves a part of a chunk, or zeros. Other damage is refused.
    """
    source.allowance.check(source.path.stat().st_size)
    data = source.path.read_bytes()
    written = len(data.rstrip(b"\0"))
    kept, at = [_MARK], len(_MARK)
    streams: dict[bytes, tuple[int, int] | None] = {}
    while at < written:
        size, start = _count(source, data, at)
        end = start + size
        if end > len(data) or written < end < len(data):
            if data.find(_BOUNDARY, start + 3) >= 0:  # it goes on, so the size is wrong
                raise source.damaged("XDF")
            break
        tag = int.from_bytes(data[start : start + 2], "little")
        stream, body = data[start + 2 : start + _NAMING_BYTES], data[start + _NAMING_BYTES : end]
        if tag == _HEADER:
            streams[stream] = _shape(source, body)
        if tag in (_HEADER, _SAMPLES, _OFFSET, _FOOTER):
            if stream not in streams:
                raise source.damaged("XDF")
            if shape := streams[stream]:
                if tag == _SAMPLES:
                    _check_samples(source, body, *shape)
                kept.append(data[at:end])
        elif tag not in _OF_THE_FILE:
            raise source.damaged("XDF")
        at = end
    if not streams:
        raise source.damaged("XDF")
    return b"".join(kept), at < len(data)


def _count(source: Source, data: bytes, at: int) -> tuple[int, int]:
    """A number whose first byte gives its length, and where it ends."""
    if data[at : at + 1] not in (b"\x01", b"\x04", b"\x08"):
        raise source.damaged("XDF")
    end = at + 1 + data[at]
    return int.from_bytes(data[at + 1 : end], "little"), end


def _shape(source: Source, header: bytes) -> tuple[int, int] | None:
    """The channels of a stream and the bytes of each. None for a stream of text."""
    channels = re.search(rb"<channel_count>\s*(\d{1,9})", header)
    form = re.search(rb"<channel_format>\s*[a-z]+(\d{0,2})", header)
    if not (channels and form):
        raise source.damaged("XDF")
    return (int(channels[1]), int(form[1]) // 8) if form[1] else None


def _check_samples(source: Source, body: bytes, channels: int, item_bytes: int) -> None:
    samples, start = _count(source, body, 0)
    stamps, rest = divmod(len(body) - start - samples * (1 + channels * item_bytes), _STAMP_BYTES)
    if rest or not 0 <= stamps <= samples:
        raise source.damaged("XDF")
    source.allowance.spend(samples * (channels + 1) * NUMBER_BYTES)
