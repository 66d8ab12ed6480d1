"""The supervisor's Kalman filters, held so that one product mixes them all.

A filter is the expected value of z zᵀ, where z is its state with a 1 after it. Its last row is then
its mean, and a weighted sum of filters is the Gaussian that best stands for their mixture.
"""

import numpy as np

from estimation.gait import Array
from tuner.balancing.supervision.shapes import OFFSET, SIZE

# A stride is an ordinary one, a stumble, or the first after a small or a large shift of the foot.
_ONCE = np.array([0.0, 9.0, 0.0, 0.0]) ** 2
_FOR_GOOD = np.array([0.0, 0.0, 4.0, 12.0]) ** 2
_MORE = (_ONCE + _FOR_GOOD)[:, None, None, None]
_POWERS = _FOR_GOOD ** np.arange(3)[:, None]
_WIDTH = SIZE + 1


class Moments:
    """Arrays run over [angle, shape, explanation, ...]."""

    def __init__(self, means: Array, covariances: Array) -> None:
        states = np.concatenate([means, np.ones_like(means[..., :1])], axis=-1)
        self.squares: Array = states[..., :, None] * states[..., None, :]
        self.squares[..., :SIZE, :SIZE] += covariances
        # Taking this much fresh memory in every stride would cost more than the arithmetic.
        self._spare = np.empty_like(self.squares)

    @property
    def means(self) -> Array:
        return self.squares[..., SIZE, :SIZE]

    def mix(self, shares: Array) -> None:
        """`shares` has a row for each explanation: how much of each it is made of."""
        flat = (*shares.shape[:-1], -1)
        np.matmul(shares, self.squares.reshape(flat), out=self._spare.reshape(flat))
        self.squares, self._spare = self._spare, self.squares

    def raise_lift(self, each_deg: Array) -> None:
        """Adds to each explanation's sagittal offset."""
        squares, by_deg = self.squares[0], each_deg[:, None]
        squares[..., OFFSET, :] += by_deg * squares[..., SIZE, :]
        squares[..., OFFSET] += by_deg * squares[..., SIZE]

    def loosen(self, offset_variances: Array, gain_variance: float = 0.0) -> None:
        """Each angle's offset has a variance of its own."""
        more = np.full((2, 1, SIZE), gain_variance)
        more[:, 0, OFFSET] = offset_variances
        self.squares.reshape(2, -1, _WIDTH**2)[..., : -1 : _WIDTH + 1] += more

    def update(
        self, felt: Array, measured_deg: Array, noise: Array | float, kinds: Array
    ) -> tuple[Array, Array]:
        """`felt` is [explanation, term], and `kinds` has the chance of each kind of stride first.

        Each kind would teach something else, and they are merged by their moments. Returns each
        filter's likelihood, and its surprise in SDs of an ordinary stride.
        """
        squares, shape = self.squares, self.squares.shape[:-2]
        # The state moves along the first of these ways, and by a shift along the offset too.
        ways = np.zeros((*shape, 3, _WIDTH))
        product = (squares[..., :SIZE] @ felt[..., None])[..., 0]
        expected_deg = product[..., SIZE]
        ways[..., 0, :SIZE] = spread = product[..., :SIZE] - self.means * expected_deg[..., None]
        ways[..., 1, OFFSET], ways[..., 2, :] = 1.0, squares[..., SIZE, :]

        surprise = measured_deg - expected_deg
        precision = 1 / (np.einsum("akwt,wt->akw", spread, felt) + noise + _MORE)
        along = surprise * precision
        each = kinds * np.sqrt(precision) * np.exp(along * surprise / -2) + 1e-60
        likelihoods = each.sum(axis=0)
        each /= likelihoods
        sums = np.array([each * (along * along - precision), each * along, each])
        (a, b, c), (move, shift, _), (_, shifted, _) = _POWERS @ sums.reshape(3, len(_MORE), -1)
        change = np.array([a, b, move, b, c + shifted, shift, move, shift, np.zeros_like(a)])
        change = np.ascontiguousarray(change.T).reshape(*shape, 3, 3)
        squares += np.matmul(ways.swapaxes(-1, -2), change @ ways, out=self._spare)
        return likelihoods, surprise * np.sqrt(precision[0])
