"""What a set of weighted candidates expects of the foot. Results run over [angle, point]."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from estimation.gait import Array
from tuner.balancing.candidates import Curves


class Mixture(NamedTuple):
    curves: Curves
    weights: Array
    means: Array  # of each candidate's filters
    covariances: Array

    def at_most(self, count: int) -> "Mixture":
        if len(self.weights) <= count:
            return self
        chosen, weights = representatives(self.weights, count)
        return Mixture(
            self.curves.only(chosen), weights, self.means[chosen], self.covariances[chosen]
        )

    def expects(self, terms: Array) -> tuple[Array, Array]:
        """The mean and the variance."""
        each_deg = self.means @ terms
        mean_deg = self._mean(each_deg)
        return mean_deg, abs(self._mean(self._variances(terms) + (each_deg - mean_deg) ** 2))

    def chances(self, terms: Array, least_deg: float) -> Array:
        """That these terms come to at least so much."""
        scores = (self.means @ terms - least_deg) / np.sqrt(abs(self._variances(terms)) + 1e-9)
        return self._mean((1 + np.tanh(0.85 * scores)) / 2)  # near the normal distribution

    def _mean(self, values: Array) -> Array:
        return np.asarray(np.einsum("k,kap->ap", self.weights, values))

    def _variances(self, terms: Array) -> Array:
        return np.asarray(np.einsum("katp,ktp->kap", self.covariances @ terms[:, None], terms))


def representatives(weights: Array, count: int) -> tuple[NDArray[np.intp], Array]:
    """At most `count` candidates that stand for all, drawn at even steps through the weights."""
    marks = (np.arange(count) + 0.5**0.5) / count  # irrational, so that rounding decides no tie
    chosen, times = np.unique(weights.cumsum().searchsorted(marks), return_counts=True)
    return chosen, times / count
