"""How uncertain a walk's mean is, given that successive strides are alike.

A series is taken as a slow part (first-order autoregressive) plus independent noise. A few dozen
strides cannot tell how slow or how large that part is, so a grid of models is weighed by
restricted likelihood, and their disagreement costs degrees of freedom. The numbers that shape the
grid were chosen by simulation; `benchmarks.comparisons` scores them.
"""

from functools import lru_cache
from math import ceil, log

import numpy as np
from scipy.fft import dct

from estimation.gait import Array

# The slow part's memory is (1 + r) / (1 - r) strides, for a correlation of r. With no bound on it,
# a walk that drifts would say nothing at all about its mean.
_LONGEST_MEMORY = 20.0  # r = 0.9
_LONGEST_SHARE_OF_WALK = 1 / 3  # in place of that, once it is the longer
_MEMORY_STEP = 1.3  # the greatest ratio of one memory on the grid to the next
_SLOW_SHARES = (1.0, 0.6, 0.3)  # of the variance
_INDEPENDENT_PRIOR = 0.2  # the other models share the rest equally
# The mean alone would take one. The rest keeps the level at 10 strides with r = 0.8.
_SPENT_FREEDOM = 6


def variance_of_mean(values: Array) -> tuple[float, float]:
    """With its degrees of freedom. The values must not all be equal."""
    count = len(values)
    precisions, log_priors, of_mean = _models(count)
    # Cosine components are nearly independent under every model, and only the first has the mean.
    squares = dct(values - values.mean(), norm="ortho")[1:] ** 2
    scales = precisions @ squares / (count - 1)
    log_weights = log_priors - (count - 1) / 2 * np.log(scales)
    weights = np.exp(log_weights - log_weights.max())
    weights /= weights.sum()
    logs = np.log(scales * of_mean)
    centre = weights @ logs
    # The logarithm of a variance with f degrees of freedom has a variance of about 2 / f.
    doubt = weights @ (logs - centre) ** 2 + 2 / max(count - _SPENT_FREEDOM, 2)
    return float(np.exp(centre)), float(2 / doubt)


@lru_cache(maxsize=2)  # the measures of one walk all have the same count
def _models(count: int) -> tuple[Array, Array, Array]:
    """For each model, at unit variance: the components' precisions, the logarithm of its prior
    times the likelihood's determinant term, and the variance of the mean."""
    longest = max(_LONGEST_MEMORY, _LONGEST_SHARE_OF_WALK * count)
    memories = np.geomspace(1, longest, ceil(log(longest, _MEMORY_STEP)) + 1)[1:]
    slow = cosine_variances(count, (memories - 1) / (memories + 1))
    variances = np.vstack([np.ones(count), *(share * slow + 1 - share for share in _SLOW_SHARES)])
    priors = np.full(len(variances), (1 - _INDEPENDENT_PRIOR) / (len(variances) - 1))
    priors[0] = _INDEPENDENT_PRIOR
    log_priors = np.log(priors) - np.log(variances[:, 1:]).sum(axis=1) / 2
    return 1 / variances[:, 1:], log_priors, variances[:, 0] / count


def cosine_variances(count: int, correlations: Array) -> Array:
    """Of the orthonormal DCT-II of a first-order series of unit variance: a row per correlation."""
    r, order = correlations[:, None], np.arange(count)
    half_angle = np.pi * order / (2 * count)
    gain = 1 / ((1 - r) ** 2 + 4 * r * np.sin(half_angle) ** 2)
    # The spectrum of an endless series, less what the two ends take from it.
    ends = r * ((1 - r) * gain * np.cos(half_angle)) ** 2 * (1 - (-1.0) ** order * r**count)
    variances: Array = (1 - r**2) * gain - np.where(order, 4, 2) / count * ends
    return variances
