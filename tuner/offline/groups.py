"""Sorts a walk's valid strides by what they were given, so that no mean mixes unlike ones."""

from collections.abc import Container, Iterable, Iterator, Sequence
from enum import StrEnum
from itertools import takewhile
from operator import le

from tuner.balancing.alerts import MISPLACED
from tuner.sessions.strides import StrideRecord

SETTLING_STRIDES = 10  # from threshold the loop needs about six
_NO_CHOICE = ("doubtful_stride", "partial_burst", "missed_pulses")  # these leave a sweep as it is


class Group(StrEnum):
    OFF = "without stimulation"
    ON = "with stimulation"
    SETTLING = "while the currents climbed"
    SWEEP = "in the sweep"
    MISHAP = "in a mishap"


Groups = dict[Group, list[StrideRecord]]


def grouped(
    rows: Iterable[StrideRecord],
    restarts: Container[int] = (),
    set_aside: Container[int] = (),
    settling: int = SETTLING_STRIDES,
) -> Groups:
    """After each start and each sweep, the first `settling` strides are kept apart.

    That is never more than half of the longest stretch, and does not depend on how they landed.
    """
    groups: Groups = {group: [] for group in Group}
    stretches: list[list[StrideRecord]] = [[]]
    for row, group in _first_sorting(rows, set_aside):
        if row.stride in restarts or group is Group.SWEEP:
            stretches.append([])
        if row.valid:
            (stretches[-1] if group is Group.ON else groups[group]).append(row)
    first = min(settling, max(map(len, stretches)) // 2)
    for stretch in stretches:
        groups[Group.SETTLING] += stretch[:first]
        groups[Group.ON] += stretch[first:]
    return groups


def _first_sorting(
    rows: Iterable[StrideRecord], set_aside: Container[int]
) -> Iterator[tuple[StrideRecord, Group]]:
    swept = False  # a stride's decision is for the next one
    for row in rows:
        alerts = row.alerts.split()
        if row.mode == "stopped" or not any(row.delivered_ma):
            yield row, Group.MISHAP if set(MISPLACED).intersection(alerts) else Group.OFF
        elif swept or row.decision == "sweep":
            yield row, Group.SWEEP
        else:
            yield row, Group.MISHAP if alerts or row.stride in set_aside else Group.ON
        swept = swept if row.decision in _NO_CHOICE else row.decision == "sweep"


def under(rows: Sequence[StrideRecord], ceilings_ma: Sequence[float]) -> list[StrideRecord]:
    """Those since the last that had more than these ceilings allow."""
    within = takewhile(lambda row: all(map(le, row.delivered_ma, ceilings_ma)), reversed(rows))
    return list(within)[::-1]


def stride_ranges(numbers: Sequence[int]) -> str:
    """Such as "3–7, 9"."""
    firsts = [n for at, n in enumerate(numbers) if at == 0 or numbers[at - 1] != n - 1]
    lasts = [n for n, after in zip(numbers, [*numbers[1:], None], strict=False) if after != n + 1]
    return ", ".join(f"{a}–{b}" if b > a else str(a) for a, b in zip(firsts, lasts, strict=True))
