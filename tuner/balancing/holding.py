"""In exercise: the currents that keep a seated foot at one angle, and when none does any more."""

from tuner.config.schema import Config, Pair

SHORT_DEG = 2.0  # a contraction within this of the angle has held it
TRIES = 3  # in a row that fall short and gain nothing
_GAIN_DEG = 1.0  # on the one before; a reading scatters by a fraction of this
# Near the steepest that a seated foot turns for the whole range, so that no leg is set swinging.
_SLOPE_DEG = 60.0
_SOON_LEVEL = 0.25  # under it, a foot that has not moved yet is no sign of a fault
_MOST_FALL = 0.2  # of the range, as in a walk
_KEPT_SHARE = 0.5  # no muscle tires by more than this from one contraction to the next


class Holder:
    """Both channels move by the same share of their range, which keeps the operator's balance."""

    def __init__(self, config: Config) -> None:
        self._channels, self._step_ma = config.channels, config.amplitude_step_ma
        self.start_afresh()

    def start_afresh(self) -> None:
        self._tries, self._last_deg, self._borne_deg = 0, 0.0, 0.0

    @property
    def failed(self) -> bool:
        """More current, if there was any to give, did not bring the foot back."""
        return self._tries >= TRIES

    def next_ma(self, given_ma: Pair, moved_deg: float, hold_deg: float) -> Pair:
        error_deg = hold_deg - moved_deg
        short = error_deg > SHORT_DEG
        stuck = short and moved_deg < self._last_deg + _GAIN_DEG
        too_soon = (
            self._borne_deg < SHORT_DEG and self._channels[0].level(given_ma[0]) < _SOON_LEVEL
        )
        self._tries = self._tries + 1 if stuck and not too_soon else 0
        self._last_deg = moved_deg
        if moved_deg < _KEPT_SHARE * self._borne_deg - _GAIN_DEG:
            return given_ma  # an electrode may be coming off, and more current could burn
        self._borne_deg = min(moved_deg, hold_deg)
        share = max(error_deg / _SLOPE_DEG, -_MOST_FALL)
        next_ma = []
        for ma, channel in zip(given_ma, self._channels, strict=True):
            least_ma = ma + self._step_ma if short else min(ma, channel.threshold_ma)
            next_ma.append(max(ma + share * channel.range_ma, least_ma))
        return next_ma[0], next_ma[1]
