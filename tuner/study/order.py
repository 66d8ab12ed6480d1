"""The order in which a person walks the blocks. Only the seed and their code decide it."""

import re
from hashlib import sha256

from tuner.config.protocol import StudyProtocol


def order_for(protocol: StudyProtocol, person: str | None) -> list[int]:
    """Indices of the protocol's blocks."""
    count, code = len(protocol.block), (person or "").casefold()
    if protocol.order == "given":
        return list(range(count))
    if protocol.order == "random":
        return _shuffled(count, f"{protocol.seed} {code}")
    rows, blocks = williams_design(count), _shuffled(count, f"{protocol.seed}")
    number = serial_number(code)
    row = _drawn(f"{protocol.seed} {code}") if number is None else number - 1
    return [blocks[index] for index in rows[row % len(rows)]]


def caution(protocol: StudyProtocol, person: str | None) -> str | None:
    """If this person's order is not what the protocol's author will expect."""
    if protocol.order != "given" and not person:
        return "No person is named, so this order is the same for everyone. Add --person CODE."
    if protocol.order == "latin-square" and serial_number(person or "") is None:
        return f"{person} holds no number, so the order is drawn by chance. Use P01, P02 and so on."
    return None


def serial_number(code: str) -> int | None:
    numbers = re.findall("[0-9]+", code)
    return int(numbers[-1]) if numbers else None


def williams_design(count: int) -> list[list[int]]:
    """Each block is in each place, and follows each other block, equally often.

    An odd count needs a second, mirrored square for that.
    """
    first = [(place + 1) // 2 * (1 if place % 2 else -1) for place in range(count)]
    square = [[(index + shift) % count for index in first] for shift in range(count)]
    return square + [row[::-1] for row in square] * (count % 2)


def _shuffled(count: int, key: str) -> list[int]:
    return sorted(range(count), key=lambda index: _drawn(f"{key} {index}"))


def _drawn(key: str) -> int:
    """A hash, since a random generator's sequence may change with its library's version."""
    return int.from_bytes(sha256(key.encode()).digest())
