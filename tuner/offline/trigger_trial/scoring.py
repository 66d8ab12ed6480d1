"""Bursts against reference events."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from estimation.gait import Array
from tuner.offline.trigger_trial.bursts import Burst

_LONGEST_SWING_S = 2.0
_REFERENCE_ERROR_S = 0.05
_MISSED_STRIDE = 1.6  # a stride this many times the usual is a stop, or a hole in the reference


@dataclass(frozen=True)
class Score:
    strides: int
    right: int  # with exactly one burst, in the right phase
    delays_s: list[float]  # of those bursts: lift from toe-off, calf from contact
    wrong_s: list[float]  # the mid-swing of each other stride


def swings_s(toe_offs_s: Array, contacts_s: Array) -> list[tuple[float, float]]:
    """Each toe-off with the contact that follows it."""
    events = sorted(
        [(t, False) for t in toe_offs_s.tolist()] + [(t, True) for t in contacts_s.tolist()]
    )
    return [
        (off_s, on_s)
        for (off_s, first_is_contact), (on_s, second_is_contact) in pairwise(events)
        if second_is_contact and not first_is_contact and on_s - off_s < _LONGEST_SWING_S
    ]


def score(
    bursts: Sequence[Burst], kind: str, swings: Sequence[tuple[float, float]], from_s: float = 0.0
) -> Score:
    """A stride runs from one mid-swing to the next, and owns the bursts that start in it.

    A lifting burst must cover its closing mid-swing. A calf burst must lie in its stance.
    """
    chosen = [burst for burst in bursts if burst.burst == kind]
    times_s = np.diff([sum(swing) / 2 for swing in swings])
    longest_s = _MISSED_STRIDE * float(np.median(times_s)) if len(times_s) else 0.0
    delays_s, wrong_s = [], []
    for before, (toe_off_s, contact_s) in pairwise(swings):
        start_s, end_s = sum(before) / 2, (toe_off_s + contact_s) / 2
        if start_s < from_s or end_s - start_s > longest_s:
            continue
        own = [burst for burst in chosen if start_s < burst.on_s <= end_s]
        if len(own) != 1:
            wrong_s.append(end_s)
        elif kind == "lift" and own[0].off_s > end_s:
            delays_s.append(own[0].on_s - toe_off_s)
        elif kind == "calf" and (
            before[1] - _REFERENCE_ERROR_S <= own[0].on_s < toe_off_s
            and own[0].off_s <= toe_off_s + _REFERENCE_ERROR_S
        ):
            delays_s.append(own[0].on_s - before[1])
        else:
            wrong_s.append(end_s)
    return Score(len(delays_s) + len(wrong_s), len(delays_s), delays_s, wrong_s)
