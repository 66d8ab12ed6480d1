"""Checks that the counts in a C3D file fit its size, since ezc3d trusts them."""

import struct
from math import prod

from devices.recordings.containers.kinds import C3D_BLOCK_BYTES
from devices.recordings.containers.source import NUMBER_BYTES, Source

_MOST_HEAD_BYTES = 2 * 255 * C3D_BLOCK_BYTES  # where the parameters begin, and their length
_DEC, _MIPS = 85, 86
_MOST_TEXTS = 255 * 255


def checked_analogue_words(source: Source) -> int:
    """How many analogue numbers each frame holds."""
    with source.path.open("rb") as file:
        head = file.read(_MOST_HEAD_BYTES)
    try:
        start = (head[0] - 1) * C3D_BLOCK_BYTES
        processor = head[start + 3]
        order = ">" if processor == _MIPS else "<"
        points, words, first, last = struct.unpack_from(f"{order}4H", head, 2)
        (data_block,) = struct.unpack_from(f"{order}H", head, 16)
        fits = _parameters_fit(head, start + 4, order)
    except (IndexError, struct.error):
        raise source.damaged("C3D") from None
    floats = head[{_DEC: 13, _MIPS: 12}.get(processor, 15)] & 0x80  # the sign of the points' scale
    item_bytes, size_bytes = 4 if floats else 2, source.path.stat().st_size
    data_bytes = (last - first + 1) * (4 * points + words) * item_bytes
    data_start = (data_block - 1) * C3D_BLOCK_BYTES
    if not fits or data_start <= start or data_start + data_bytes > size_bytes:
        raise source.damaged("C3D")
    # ezc3d loads the markers as well.
    source.allowance.check((size_bytes - data_start) // item_bytes * NUMBER_BYTES)
    return int(words)


def _parameters_fit(head: bytes, at: int, order: str) -> bool:
    while head[at]:
        letters, group = struct.unpack_from("bb", head, at)
        at += 2 + abs(letters)
        (step,) = struct.unpack_from(f"{order}H", head, at)
        if group > 0:
            item_bytes, dimensions = struct.unpack_from("bB", head, at + 2)
            shape = head[at + 4 : at + 4 + dimensions]
            too_long = abs(item_bytes) * prod(shape) > (step or len(head) - at)
            if too_long or prod(filter(None, shape)) > _MOST_TEXTS:
                return False
        if not step:
            break
        at += step
    return True
