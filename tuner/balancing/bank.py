"""The estimator: a small bank of Kalman filters, each with a hypothesis about the same model.

In each stride the most probable filter of each mishap branches into what may just have happened.
All are weighed by the stride, and the few most probable are kept and updated.
"""

from collections import Counter, defaultdict
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from estimation.gait import Array
from tuner.balancing import hypotheses, kalman
from tuner.balancing.alerts import OTHER_SIDE, Alert
from tuner.balancing.filters import Filters
from tuner.balancing.hypotheses import Mishap
from tuner.balancing.tuning import TUNING
from tuner.config.schema import Channel


class Checkpoint(NamedTuple):
    sound: Filters
    strides: int  # stimulated ones, that they have learnt from


class Hypothesis(NamedTuple):
    mishap: Mishap = ()
    before: Checkpoint | None = None  # that mishap
    shifted_at: int = -1  # the number of strides before its last shift


class Bank:
    """`filters` and their `hypotheses` are in order of probability."""

    def __init__(
        self, start: Checkpoint, channels: tuple[Channel, ...], side_odds: float | None
    ) -> None:
        """With `side_odds` of None it allows for no mishap."""
        self.filters, self.strides = start
        self.hypotheses = [Hypothesis()] * len(start.sound.weights)
        self._channels, self._watching, self._fresh = channels, side_odds is not None, True
        for mishap, jump in hypotheses.at_arming(side_odds) if side_odds else ():
            self.filters = Filters.joined([self.filters, start.sound.after(jump)])
            self.hypotheses += [Hypothesis(mishap, start)] * len(start.sound.weights)

    def probabilities(self) -> dict[Alert, float]:
        found: dict[Alert, float] = defaultdict(float)
        for weight, (mishap, *_) in zip(
            self.filters.weights.tolist(), self.hypotheses, strict=True
        ):
            for alert in mishap:
                found[alert] += weight
        # Each means that the side is not what it should be, so they must not split that evidence.
        lesser, greater = sorted(OTHER_SIDE, key=found.__getitem__)
        found[greater] += found.pop(lesser)
        return found

    def given(self, alerts: Collection[Alert]) -> Filters:
        """The filters that have no mishap but these."""
        chosen = [n for n, h in enumerate(self.hypotheses) if all(a in alerts for a in h.mishap)]
        return self.filters.only(chosen)

    def checkpoint(self) -> Checkpoint:
        return Checkpoint(self.given(()), self.strides)

    def favour(self, alerts: Collection[Alert], odds: float) -> None:
        factors = [odds if set(h.mishap) & set(alerts) else 1.0 for h in self.hypotheses]
        self.filters = self.filters._replace(weights=self.filters.weights * factors)

    def before(self, alert: Alert) -> Checkpoint | None:
        """The leg before this mishap, where its most probable filter has it begin."""
        return next(each.before for each in self.hypotheses if alert in each.mishap)

    def learn(self, seen: kalman.Observation, new_pace: bool) -> kalman.Fit:
        """Returns how the stride fits the most probable filter."""
        stimulated = bool(seen.currents_ma.any())
        filters, every = self._branched(new_pace, seen.moved_level > TUNING.telling_move_level)
        filters = kalman.predicted(filters, seen)
        innovations = kalman.innovations(filters, seen)
        chosen = _survivors(filters.weights * innovations.likelihoods, every)
        self.filters, fit = kalman.updated(filters, seen, innovations, chosen)
        self.hypotheses = [every[n] for n in chosen]
        self.strides, self._fresh = self.strides + stimulated, False
        return fit

    def _branched(self, new_pace: bool, moved: bool) -> tuple[Filters, list[Hypothesis]]:
        if self._fresh:
            return self.filters, self.hypotheses
        parts, every = [self.filters], list(self.hypotheses)
        leaders: dict[Mishap, int] = {}
        totals: dict[Mishap, float] = defaultdict(float)
        for n, weight in enumerate(self.filters.weights.tolist()):
            leaders.setdefault(every[n].mishap, n)
            totals[every[n].mishap] += weight
        for mishap, n in leaders.items():
            becomes, jumps = hypotheses.in_a_stride(mishap, new_pace, moved, self._channels)
            parent = Filters(
                np.array(totals[mishap]), self.filters.means[n], self.filters.covariances[n]
            )
            parts.append(parent.after(jumps))
            before = every[n].before or self.checkpoint()
            shifted = every[n]._replace(shifted_at=self.strides)
            every += [
                shifted if m == mishap else Hypothesis(m, before if m else None) for m in becomes
            ]
        filters = Filters.joined(parts)
        if not self._watching:
            filters.weights[[bool(h.mishap) for h in every]] = 0.0
        return filters, every


def _survivors(weights: Array, every: list[Hypothesis]) -> list[int]:
    """The most probable of each mishap. One sound filter always stays."""
    chosen, least = [], TUNING.negligible * weights.sum()
    kept: Counter[Mishap] = Counter()
    for n in np.argsort(-weights, kind="stable").tolist():
        mishap = every[n].mishap
        room = kept[mishap] < (TUNING.mishap_kept if mishap else TUNING.sound_kept)
        if (room and weights[n] > least) or not (mishap or kept[mishap]):
            chosen.append(n)
            kept[mishap] += 1
    return chosen
