"""The protocol of Veltink 2003: 0, 50 and 100 % on both channels, a few strides each."""

from collections.abc import Sequence

from tuner.config.schema import Channel, Pair

# Deep, then superficial. Back and forth, so that only one channel moves at a time.
POINTS: tuple[Pair, ...] = (
    (0, 0), (0.5, 0), (1, 0), (1, 0.5), (0.5, 0.5), (0, 0.5), (0, 1), (0.5, 1), (1, 1),
)  # fmt: skip
_STRIDES_EACH = 3


class Sweep:
    def __init__(self) -> None:
        self.point = 0
        self._strides = 0

    @property
    def finished(self) -> bool:
        return self.point == len(POINTS)

    def currents_ma(self, channels: Sequence[Channel]) -> Pair:
        deep_ma, superficial_ma = map(Channel.current_ma, channels, POINTS[self.point])
        return deep_ma, superficial_ma

    def count_stride(self) -> None:
        """One more stride was measured at the present point."""
        self._strides += 1
        if self._strides == _STRIDES_EACH:
            self.point, self._strides = self.point + 1, 0
