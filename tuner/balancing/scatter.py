"""The measurement noise: how much each angle scatters from stride to stride."""

import numpy as np

from estimation.gait import Array
from tuner.balancing.kalman import Fit
from tuner.balancing.tuning import TUNING
from tuner.config.schema import Pair

_FIRST_STRIDES = 4  # that the first guess counts for
_WILD_VARIANCES = 6.0  # no single stride counts for more


class Scatter:
    """From successive differences, which a shift in the angle disturbs only once."""

    def __init__(self, sd_deg: Pair = (TUNING.scatter_deg,) * 2) -> None:
        self.variances = np.maximum(sd_deg, TUNING.least_scatter_deg) ** 2
        self._residual_deg: Array | None = None
        self._strides = _FIRST_STRIDES

    @property
    def sd_deg(self) -> Pair:
        sagittal_deg, coronal_deg = np.sqrt(self.variances).tolist()
        return sagittal_deg, coronal_deg

    def follow(self, fit: Fit) -> None:
        if self._residual_deg is not None:
            self._strides = min(self._strides + 1, TUNING.scatter_memory_strides)
            now, difference_deg = self.variances, fit.innovation_deg - self._residual_deg
            seen = np.minimum(difference_deg**2 / 2, _WILD_VARIANCES * now)
            telling = fit.model_variances < 1.5 * now  # or else the difference is the model's error
            self.variances = np.maximum(
                now + telling * (seen - now) / self._strides, TUNING.least_scatter_deg**2
            )
        self._residual_deg = fit.residual_deg
