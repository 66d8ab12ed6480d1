"""Which current a channel's next seated burst gets. It reads no keys and no clock.

It asks for no more than the gate will allow, so that the offer is what the person gets. The gate
still has the last word.
"""

from math import floor, inf
from typing import NamedTuple

from tuner.config.schema import Safety

_START_SHARE = 0.6  # of a current that is known: room for electrodes that sit better than before
_QUICK_STEPS, _QUICK_SHARE_OF_RANGE = 3, 0.15
_QUICK_UNTIL_SHARE = 0.8  # of the maximum, which is then neared by single steps
_FAR_SHARE = 0.3  # of the threshold
_DIGITS = 6


class Marks(NamedTuple):
    threshold_ma: float
    max_ma: float | None = None  # None while only the threshold is marked


class Ladder:
    """`felt_ma` is the last burst if that was whole, and else 0. Nothing else can be marked."""

    def __init__(
        self,
        limit_ma: float,
        step_ma: float,
        last: Marks | None = None,
        threshold_ma: float | None = None,
        gate_unused: bool = True,
    ) -> None:
        """`last` is last time's marks, and `threshold_ma` one that is kept from a draft."""
        self.step_ma, self.last, self.threshold_ma = step_ma, last, threshold_ma
        self.top_ma = self._on_a_step(limit_ma)
        self.felt_ma = self._whole_ma = 0.0
        self._rise_ma = max(self._on_a_step(Safety().rise_per_stride * limit_ma), step_ma)
        known_ma = threshold_ma or (last.threshold_ma if last else 0.0)
        self.start_ma = self._safely_under(known_ma)  # the gate's `start_ma` must be this
        self._climb_to_ma = self.start_ma
        # After any burst or stop, the gate allows at least the lower of its start and one rise.
        self._first_ma = self.start_ma if gate_unused else min(self.start_ma, self._rise_ma)
        self._quick_until_ma = inf

    @property
    def up_ma(self) -> float:
        """What Enter gives. At the limit it is no more than `felt_ma`."""
        if not self.felt_ma:
            return min(self._first_ma, self._climb_to_ma)
        climbed_ma = min(self._climb_to_ma, self._on_a_step(self.felt_ma + self._rise_ma))
        stepped_ma = self._on_a_step(self.felt_ma + self.step_ma)
        return min(max(stepped_ma, climbed_ma, self._quick_ma()), self.top_ma)

    @property
    def down_ma(self) -> float:
        return max(round(self.felt_ma - self.step_ma, _DIGITS), 0.0)

    @property
    def at_last_maximum(self) -> bool:
        max_ma = self.last and self.last.max_ma
        return bool(max_ma and self.felt_ma >= self._on_a_step(max_ma))

    @property
    def far_from_last(self) -> int:
        """-1 if the threshold is far under last time's, 1 if far over it, and else 0."""
        if self.last is None or self.threshold_ma is None:
            return 0
        change_ma = round(self.threshold_ma - self.last.threshold_ma, _DIGITS)
        far = abs(change_ma) > max(_FAR_SHARE * self.last.threshold_ma, self.step_ma)
        return 0 if not far else 1 if change_ma > 0 else -1

    def gave(self, asked_ma: float, given_ma: float) -> None:
        """A whole burst."""
        if given_ma < asked_ma:  # a fault at the prompt has restarted the gate
            self._climb_to_ma = self._safely_under(self._whole_ma)
        elif asked_ma < self.felt_ma:  # what was too much must not be jumped over next
            self.end_climb()
            if self.threshold_ma is not None:
                self._quick_until_ma = min(self._quick_until_ma, given_ma)
        self.felt_ma = self._whole_ma = given_ma

    def stopped(self, asked_ma: float) -> None:
        """A burst that was stopped or cut short. It may have hurt."""
        self._climb_to_ma = self._safely_under(min(self._whole_ma or asked_ma, asked_ma))
        self._first_ma = min(self.start_ma, self._rise_ma)
        if self.threshold_ma is not None:
            self._quick_until_ma = min(self._quick_until_ma, _QUICK_UNTIL_SHARE * asked_ma)
        self.felt_ma = 0.0

    def end_climb(self) -> None:
        self._climb_to_ma = self.step_ma

    def mark_threshold(self) -> None:
        self.threshold_ma = self.felt_ma
        self.end_climb()

    def _quick_ma(self) -> float:
        last = self.last
        # With a much lower threshold, last time's maximum may be far too much.
        if self.threshold_ma is None or not (last and last.max_ma) or self.far_from_last < 0:
            return 0.0
        of_range_ma = _QUICK_SHARE_OF_RANGE * (last.max_ma - last.threshold_ma)
        rise_ma = min(_QUICK_STEPS * self.step_ma, of_range_ma, self._rise_ma)
        until_ma = min(_QUICK_UNTIL_SHARE * last.max_ma, self._quick_until_ma)
        return self._on_a_step(min(self.felt_ma + rise_ma, until_ma))

    def _safely_under(self, known_ma: float) -> float:
        under_ma = min(_START_SHARE * known_ma, self.top_ma - self.step_ma)
        return self._on_a_step(max(under_ma, self.step_ma))

    def _on_a_step(self, current_ma: float) -> float:
        return round(floor(current_ma / self.step_ma + 1e-9) * self.step_ma, _DIGITS)
