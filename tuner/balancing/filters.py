"""A weighted set of Kalman filters over the model's state, and the jumps that it can make."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np

from estimation.gait import Array
from tuner.balancing import model
from tuner.balancing.tuning import TUNING


class Jumps(NamedTuple):
    """In each, x becomes `matrix` x + `offset`, with `noise` added. Arrays run over [jump, ...]."""

    chances: Array
    matrices: Array
    offsets: Array
    noises: Array

    @classmethod
    def setting(cls, chance: float, terms: Mapping[int, tuple[float, float, float]]) -> Self:
        """For each term of the state that changes: its factor, and the mean and SD of its gain."""
        table = np.tile((1.0, 0.0, 0.0), (model.SIZE, 1))
        for term, row in terms.items():
            table[term] = row
        factors, offsets, sds = table.T
        return cls(np.array([chance]), np.diag(factors)[None], offsets[None], np.diag(sds**2)[None])

    @classmethod
    def exchanging(cls, chance: float, *parts: slice) -> Self:
        """The deep and the superficial terms of these parts of the state."""
        order = np.arange(model.SIZE)
        for part in parts:
            order[part] = order[part].reshape(-1, 2)[:, ::-1].ravel()
        return cls.setting(chance, {})._replace(matrices=np.eye(model.SIZE)[None, order])

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


class Filters(NamedTuple):
    """Arrays run over [filter, ...]. They are replaced, and never changed."""

    weights: Array
    means: Array
    covariances: Array

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def only(self, chosen: Sequence[int]) -> "Filters":
        """With weights that add up to 1 again."""
        weights, means, covariances = (each.take(chosen, axis=0) for each in self)
        return Filters(weights / weights.sum(), means, covariances)

    def after(self, jumps: Jumps) -> "Filters":
        """Of one filter after each jump, or of each filter after one jump."""
        matrices = jumps.matrices
        return Filters(
            self.weights * jumps.chances,
            (matrices @ self.means[..., None])[..., 0] + jumps.offsets,
            matrices @ self.covariances @ matrices.swapaxes(1, 2) + jumps.noises,
        )

    def loosened(self, terms: slice, sds: Array | Sequence[float] | float) -> "Filters":
        """Covariance inflation."""
        covariances, diagonal = self.covariances.copy(), np.arange(model.SIZE)[terms]
        covariances[:, diagonal, diagonal] += np.square(sds)
        return self._replace(covariances=covariances)

    def overnight(self) -> "Filters":
        """After the electrodes have been put on again."""
        resized = self.loosened(model.GAIN, TUNING.overnight_size * self.means[:, model.GAIN])
        return resized.loosened(model.REST, TUNING.overnight_deg)
