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
        return self.pooled(self.means @ terms, self._variances(terms))

    def pooled(self, each_deg: Array, variances: Array) -> tuple[Array, Array]:
        """From each candidate's mean and variance to those of all."""
        mean_deg = self.mean(each_deg)
        return mean_deg, abs(self.mean(variances + (each_deg - mean_deg) ** 2))

    def chances(self, terms: Array, least_deg: float) -> Array:
        """That these terms come to at least so much."""
        scores = (self.means @ terms - least_deg) / np.sqrt(abs(self._variances(terms)) + 1e-9)
        return self.mean((1 + np.tanh(0.85 * scores)) / 2)  # near the normal distribution

    def mean(self, values: Array) -> Array:
        return (self.weights @ values.reshape(len(values), -1)).reshape(values.shape[1:])

    def _variances(self, terms: Array) -> Array:
        count, size, _ = terms.shape
        spread = (self.covariances.reshape(count, -1, size) @ terms).reshape(count, 2, size, -1)
        return np.asarray(np.einsum("katp,ktp->kap", spread, terms))


def representatives(weights: Array, count: int) -> tuple[NDArray[np.intp], Array]:
    """At most `count` candidates that stand for all, drawn at even steps through the weights."""
    marks = (np.arange(count) + 0.5**0.5) / count  # irrational, so that rounding decides no tie
    times = np.bincount(weights.cumsum().searchsorted(marks))
    chosen = times.nonzero()[0]
    return chosen, times[chosen] / count
