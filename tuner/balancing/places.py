"""Where on the map the foot has really been measured, and how it landed there."""

from typing import NamedTuple

from tuner.config.schema import Pair

_CELL_LEVEL = 0.2
_MEMORY_STRIDES = 20


class Place(NamedTuple):
    """The means over the recent strides in one cell of a coarse grid."""

    levels: Pair
    angles_deg: Pair
    strides: int


class Places:
    def __init__(self) -> None:
        self._cells: dict[tuple[int, int], Place] = {}

    def add(self, new: Place) -> None:
        cell = round(new.levels[0] / _CELL_LEVEL), round(new.levels[1] / _CELL_LEVEL)
        if old := self._cells.get(cell):
            strides = min(old.strides + new.strides, _MEMORY_STRIDES)
            share = min(new.strides / strides, 1.0)
            levels = _between(old.levels, new.levels, share)
            new = Place(levels, _between(old.angles_deg, new.angles_deg, share), strides)
        self._cells.pop(cell, None)
        self._cells[cell] = new

    def outdate(self) -> None:
        """The foot has changed, so each place counts for no more than one stride."""
        self._cells = {cell: place._replace(strides=1) for cell, place in self._cells.items()}

    def latest_first(self) -> list[Place]:
        return list(reversed(self._cells.values()))


def _between(old: Pair, new: Pair, share: float) -> Pair:
    return old[0] + share * (new[0] - old[0]), old[1] + share * (new[1] - old[1])
