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

    def copy(self) -> "Places":
        twin = Places()
        twin._cells = dict(self._cells)
        return twin

    def add(self, levels: Pair, angles_deg: Pair) -> None:
        cell, strides = (round(levels[0] / _CELL_LEVEL), round(levels[1] / _CELL_LEVEL)), 1
        if old := self._cells.pop(cell, None):  # so that the latest cell is the last
            strides = min(old.strides + 1, _MEMORY_STRIDES)
            levels = _between(old.levels, levels, 1 / strides)
            angles_deg = _between(old.angles_deg, angles_deg, 1 / strides)
        self._cells[cell] = Place(levels, angles_deg, strides)

    def outdate(self) -> None:
        """The foot has changed, so each place counts for no more than one stride."""
        self._cells = {cell: place._replace(strides=1) for cell, place in self._cells.items()}

    def latest_first(self) -> list[Place]:
        return list(reversed(self._cells.values()))


def _between(old: Pair, new: Pair, share: float) -> Pair:
    return old[0] + share * (new[0] - old[0]), old[1] + share * (new[1] - old[1])
