"""In exercise: the currents that keep a seated foot at one angle, and when none does any more."""

from operator import ge
from typing import NamedTuple

from tuner.config.schema import Config, Pair

SHORT_DEG = 2.0  # a contraction within this of the angle has held it
TRIES = 3  # in a row that fall short and gain nothing
_GAIN_DEG = 1.0  # on the one before; a reading scatters by a fraction of this
# Near the steepest that a seated foot turns for the whole range, so that no leg is set swinging.
_SLOPE_DEG = 60.0
_SOON_LEVEL = 0.25  # under it, a foot that has not moved yet is no sign of a fault
_KEPT_SHARE = 0.5  # no muscle tires by more than this from one contraction to the next


class _Reading(NamedTuple):
    given_ma: Pair
    moved_deg: float


class Holder:
    """Both channels move by the same share of their range, which keeps the operator's balance."""

    def __init__(self, config: Config) -> None:
        self._channels, self._step_ma = config.channels, config.amplitude_step_ma
        self._levels = config.levels
        self.start_afresh()

    def start_afresh(self) -> None:
        self._tries = 0
        self._last: _Reading | None = None
        self._sound = _Reading((0.0, 0.0), 0.0)  # the last that showed no loss

    @property
    def failed(self) -> bool:
        """More current, if there was any to give, did not bring the foot back."""
        return self._tries >= TRIES

    def next_ma(self, given_ma: Pair, moved_deg: float, hold_deg: float) -> Pair:
        now, last, error_deg = _Reading(given_ma, moved_deg), self._last, hold_deg - moved_deg
        short, gained = error_deg > SHORT_DEG, last and moved_deg >= last.moved_deg + _GAIN_DEG
        self._tries = self._tries + 1 if short and not (gained or self._too_soon(now)) else 0
        self._last = now
        no_less = all(map(ge, given_ma, self._sound.given_ma))
        if no_less and moved_deg < _KEPT_SHARE * self._sound.moved_deg - _GAIN_DEG:
            error_deg, short = min(error_deg, 0.0), False  # a loose electrode can burn
        else:
            self._sound = now
        share = error_deg / _SLOPE_DEG
        next_ma = list(given_ma)
        for c, (ma, channel) in enumerate(zip(given_ma, self._channels, strict=True)):
            if ma + self._step_ma >= channel.threshold_ma:  # or else the operator has turned it off
                least_ma = ma + self._step_ma if short else min(ma, channel.threshold_ma)
                next_ma[c] = max(ma + share * channel.range_ma, least_ma)
        return next_ma[0], next_ma[1]

    def _too_soon(self, now: _Reading) -> bool:
        """The currents are still low and rising, and the foot has not begun to move."""
        rising = self._last is None or sum(now.given_ma) > sum(self._last.given_ma)
        low = max(self._levels(now.given_ma)) < _SOON_LEVEL
        return rising and low and self._sound.moved_deg < SHORT_DEG
