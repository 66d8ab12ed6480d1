"""From a tree of arrays to parts: the arrays of a group that share a length and a clock."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from devices.errors import InputError
from devices.recordings.containers import captions
from devices.recordings.containers.captions import AXES
from devices.recordings.containers.labels import labelled, labels_in
from devices.recordings.containers.source import NUMBER_BYTES, Allowance, Source
from devices.recordings.containers.tree import Group, Numbers, first_unread
from devices.recordings.parts import NumberPart, Part

_LEAST_ROWS = 10  # beside longer arrays, shorter ones are calibrations and the like
_SAME_DURATION = 0.98
_EVENTS_SHARE = 0.04  # a much shorter array is a list of events, and no slower signal
_RISING_SHARE = 0.8
_WIDTH_OF_A_SENSOR = 6


@dataclass(frozen=True, eq=False)
class _Block:
    """An array with its samples in rows."""

    name: str
    values: NDArray[Any]
    names: list[str]  # empty for a bare matrix
    units: list[str]
    rate_hz: float | None = None  # if it is stated for this array in particular
    alone: bool = False  # a table in itself, and not some columns of its group's

    @property
    def clock_of(self) -> str | None:
        return captions.clock_of(self.name) if self.values.shape[1] == 1 else None


@dataclass(frozen=True)
class _Scope:
    """A group, and what those around it lend to it."""

    path: str
    stated: tuple[Group, ...]  # the captions of each, the nearest first
    labels: tuple[Group, ...]  # likewise
    clocks: tuple[_Block, ...] = ()


def parts_in(root: Group, source: Source) -> list[Part]:
    parts = []
    for part in _walk(
        root, _Scope("", (captions.sifted(root),), (labels_in(root),)), source.allowance
    ):
        source.allowance.spend(len(part.values) * NUMBER_BYTES)  # its copy of a clock
        parts.append(part)
    parts = [part for part in parts if len(part.values) >= _LEAST_ROWS] or parts
    width = sum(part.values.shape[1] for part in parts if len(part.values) >= _LEAST_ROWS)
    if width < _WIDTH_OF_A_SENSOR and (unread := first_unread(root)):
        raise InputError(f"{source.label}: {unread}")
    return list(parts)


def _walk(group: Group, scope: _Scope, allowance: Allowance) -> Iterator[NumberPart]:
    title = next((name for name in reversed(scope.path.split("/")) if not name.isdigit()), "")
    blocks = _blocks(group, title)
    children = {name: node for name, node in group.items() if isinstance(node, dict)}
    for name, child in list(children.items()):
        if _is_one_quantity(child) and not name.isdigit():
            rates = captions.group_rates_hz(child, name)
            rate_hz = rates.pop() if len(rates) == 1 else None
            own = _blocks(children.pop(name), name, outer=scope.stated[0])
            blocks += [replace(block, rate_hz=block.rate_hz or rate_hz) for block in own]
    clocks = (*(block for block in blocks if _is_clock(block, group, scope.path)), *scope.clocks)
    signals = [block for block in blocks if block not in clocks]
    for part in _tables(replace(scope, clocks=clocks), signals):
        yield labelled(part, scope.labels, allowance)
    for name, child in children.items():
        stated, labels = (captions.sifted(child), *scope.stated), (labels_in(child), *scope.labels)
        yield from _walk(
            child, _Scope(_joined(scope.path, name), stated, labels, clocks), allowance
        )


def _is_clock(block: _Block, group: Group, path: str) -> bool:
    """A name such as unix_time, which is about nothing here, is left to the column rules."""
    if not block.clock_of:
        return block.clock_of is not None
    others = (name for name in group if name != block.name)
    return any(captions.concerns(block.clock_of, f"{path} {n} imu") for n in others)


def _arrays(group: Group) -> dict[str, Numbers]:
    return {
        name: node
        for name, node in group.items()
        if isinstance(node, Numbers)
        and (node.values.ndim == 2 or (node.values.ndim == 1 and not captions.is_rate(name)))
    }


def _is_one_quantity(group: Group) -> bool:
    """Like acc.x, acc.y and acc.z, or acc.data with three columns, with no clock of its own."""
    arrays = _arrays(group)
    if any(isinstance(node, dict) for node in group.values()):
        return False
    if len(arrays) == 1:
        ((name, array),) = arrays.items()
        triple = array.values.ndim == 2 and len(AXES) in array.values.shape
        names = captions.column_names(name, array, group) or AXES
        return captions.is_plain(name) and triple and captions.are_axes(names)
    return captions.are_axes(list(arrays))


def _blocks(group: Group, title: str, outer: Group | None = None) -> list[_Block]:
    blocks: list[_Block] = []
    beside = captions.sifted(group)
    for name, array in _arrays(group).items():
        if array.values.ndim == 2 and captions.clock_of(name) == "":
            continue  # a clock for each channel, which the rates say as well
        # Such a name says nothing without its group's.
        borrows = name.lower() in AXES or captions.is_plain(name)
        said = (outer or {}) | beside if borrows else beside
        block = _block(name, array, beside, title)
        subject = f"{title} {name}" if borrows else name
        width = block.values.shape[1]
        units = captions.column_units(subject, array, said, width, borrows or block.alone)
        blocks += _by_rate(replace(block, units=units), captions.own_rates_hz(subject, array, said))
    return blocks


def _block(name: str, array: Numbers, group: Group, title: str) -> _Block:
    values = array.values
    if values.ndim == 1:
        name = f"{title} {name}".strip() if name.lower() in AXES else name
        return _Block(name, values[:, None], [name], [])
    names = captions.column_names(name, array, group)
    width = len(names) or min(values.shape)
    values = values if values.shape[1] == width else values.T
    stem = title if captions.is_plain(name) and title else name
    if width == len(AXES) and captions.are_axes(names or AXES):
        return _Block(stem, values, [f"{stem} {axis}" for axis in names or AXES], [])
    names = [f"{stem} {each}" if each.lower() in AXES else each for each in names]
    return _Block(name, values, names, [], alone=True)


def _by_rate(block: _Block, rates_hz: list[float]) -> Iterator[_Block]:
    """Delsys keeps channels of several rates in one matrix, and pads the ends of the slower."""
    if len(rates_hz) < 2 or len(rates_hz) != len(block.names):
        yield replace(block, rate_hz=rates_hz[0] if len(rates_hz) == 1 else None)
        return
    for rate_hz in dict.fromkeys(rates_hz):
        own = [n for n, each in enumerate(rates_hz) if each == rate_hz]
        values = block.values[:, own]
        rows = len(values) - int(np.nan_to_num(values[::-1]).any(axis=1).argmax())
        names, units = [block.names[n] for n in own], [block.units[n] for n in own]
        yield _Block(f"{block.name} {rate_hz:g} Hz", values[:rows], names, units, rate_hz, True)


def _tables(scope: _Scope, signals: list[_Block]) -> Iterator[NumberPart]:
    lengths = [len(block.values) for block in signals]
    tables: dict[tuple[_Block | None, int, _Block | None, float | None], list[_Block]] = {}
    for block, rows in zip(signals, lengths, strict=True):
        rate_hz = block.rate_hz or _shared_rate_hz(scope, rows, lengths)
        key = (block if block.alone else None, rows, _clock(scope, block), rate_hz)
        tables.setdefault(key, []).append(block)
    for (_, _, clock, rate_hz), blocks in tables.items():
        main = _is_main(blocks, [other for other in tables.values() if other is not blocks])
        name = scope.path if main else _joined(scope.path, _common_name(blocks))
        yield _part(name, blocks, clock, rate_hz)


def _shared_rate_hz(scope: _Scope, rows: int, lengths: list[int]) -> float | None:
    """The nearest that is stated. Among signals of unlike lengths, it could be that of any."""
    rates = next(filter(None, (captions.group_rates_hz(g, scope.path) for g in scope.stated)), ())
    signals = [
        length for length in lengths if length >= min(rows, max(_LEAST_ROWS, _EVENTS_SHARE * rows))
    ]
    alike = min(signals) >= _SAME_DURATION * max(signals)
    return min(rates) if len(rates) == 1 and alike else None


def _is_main(blocks: list[_Block], others: list[list[_Block]]) -> bool:
    """Whether the table goes by its group's name alone."""
    least_rows = min(_LEAST_ROWS, len(blocks[0].values))
    rivals = [_width(other) for other in others if len(other[0].values) >= least_rows]
    if blocks[0].alone:
        return captions.is_plain(blocks[0].name) and not rivals
    return not rivals or _width(blocks) >= _WIDTH_OF_A_SENSOR > max(rivals)


def _width(blocks: list[_Block]) -> int:
    return sum(block.values.shape[1] for block in blocks)


def _common_name(blocks: list[_Block]) -> str:
    first = blocks[0].name
    return first[:-1].rstrip(" _.") or first if len(blocks) > 1 and first[-1:] in "xX" else first


def _clock(scope: _Scope, block: _Block) -> _Block | None:
    """The nearest of its length; one that is named after it comes before any other."""
    if block.alone and any(captions.clock_of(name) == "" for name in block.names):
        return None
    whole_name = f"{scope.path} {block.name} imu"
    fitting = [
        clock
        for clock in scope.clocks
        if len(clock.values) == len(block.values)
        and captions.concerns(clock.clock_of or "", whole_name)
    ]
    return max(fitting, key=_preference, default=None)


def _preference(clock: _Block) -> tuple[int, bool]:
    rises = np.mean(clock.values[1:] > clock.values[:-1]) > _RISING_SHARE  # T may be a temperature
    return len((clock.clock_of or "").split()), bool(rises)


def _part(
    name: str, blocks: list[_Block], clock: _Block | None, rate_hz: float | None
) -> NumberPart:
    names = [each for block in blocks for each in block.names]
    if clock is not None:  # it comes last, so that the columns of a matrix keep their numbers
        names = names or [f"column {n + 1}" for n in range(blocks[0].values.shape[1])]
        names, blocks = [*names, captions.time_name(clock.name)], [*blocks, clock]
    units = [unit for block in blocks for unit in block.units] if names else []
    values = np.concatenate([block.values for block in blocks], axis=1, dtype=float)
    return NumberPart(name, names, units, values, rate_hz)


def _joined(path: str, name: str) -> str:
    return f"{path}/{name}" if path else name
