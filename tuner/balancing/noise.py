"""How much one angle scatters from stride to stride."""

_FIRST_DEG = 2.0
_FIRST_STRIDES = 4  # how many that guess counts for
_LEAST_DEG = 0.4
_MEMORY_STRIDES = 60


class Scatter:
    """From successive differences, which a shift in the angle disturbs only once."""

    def __init__(self, sd_deg: float = _FIRST_DEG) -> None:
        self.variance = sd_deg**2
        self.last_residual_deg: float | None = None
        self._differences = 0

    def follow(self, surprise_deg: float, model_variance: float) -> None:
        if self.last_residual_deg is None or model_variance > self.variance:
            return
        self._differences += 1
        change = min((surprise_deg - self.last_residual_deg) ** 2 / 2, 6 * self.variance)
        weight = 1 / min(self._differences + _FIRST_STRIDES, _MEMORY_STRIDES)
        self.variance = max(self.variance + weight * (change - self.variance), _LEAST_DEG**2)
