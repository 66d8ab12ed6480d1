"""Differences between conditions over several people, with the person as the unit."""

from collections.abc import Sequence
from itertools import combinations
from math import inf, nan
from typing import NamedTuple

import numpy as np

from estimation.gait import Array
from tuner.offline.comparison import Difference, mean_change

FEWEST_PEOPLE = 3  # two give an interval that is thirteen standard errors wide each way


class Paired(NamedTuple):
    first: int  # a column
    second: int
    people: int  # who have both
    change: Difference  # the second less the first; its p is that of this pair by itself
    holm_p: float  # allowing for the other pairs

    @property
    def clear(self) -> bool:
        return self.holm_p < 0.05


def paired(means: Array) -> list[Paired]:
    """Every pair of columns, by a paired t-test. A row is a person, and NaN is what they lack."""
    pairs = list(combinations(range(means.shape[1]), 2))
    changes = [(each := means[:, b] - means[:, a])[np.isfinite(each)] for a, b in pairs]
    tests = list(map(_t_test, changes))
    adjusted = _holm([test.p for test in tests])
    return [
        Paired(*pair, len(each), test, p)
        for pair, each, test, p in zip(pairs, changes, tests, adjusted, strict=True)
    ]


def _t_test(changes: Array) -> Difference:
    if len(changes) >= FEWEST_PEOPLE:
        return mean_change(changes)
    return Difference(float(changes.mean()) if len(changes) else nan, -inf, inf, nan)


def _holm(ps: Sequence[float]) -> list[float]:
    """The step-down method. NaN stands for a test that was not made."""
    made = sorted((p, index) for index, p in enumerate(ps) if p == p)
    adjusted, highest = [nan] * len(ps), 0.0
    for rank, (p, index) in enumerate(made):
        adjusted[index] = highest = max(highest, min((len(made) - rank) * p, 1.0))
    return adjusted
