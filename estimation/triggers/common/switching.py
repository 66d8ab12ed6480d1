"""What the switches and the cuff share: steady time and debounce."""

_LONGEST_GAP_S = 0.25  # half a swing: after more, the phase of the stride is unknown


class SteadyTime:
    """Time that never goes back."""

    def __init__(self) -> None:
        self.now_s = 0.0
        self._stamp_s: float | None = None

    def advance(self, stamp_s: float) -> bool:
        """False if the stamps leapt or went back."""
        step_s = 0.0 if self._stamp_s is None else stamp_s - self._stamp_s
        self._stamp_s = stamp_s
        self.now_s += min(max(step_s, 0.0), 60.0)  # a wild stamp must not cost the precision
        return 0 <= step_s <= _LONGEST_GAP_S


class Debounce:
    """`state` follows an input that has stayed changed for `hold_s`."""

    def __init__(self, hold_s: float, state: bool) -> None:
        self.state = state
        self._hold_s = hold_s - 1e-6  # time stamps are rounded
        self._since_s: float | None = None

    def changed(self, now_s: float, wanted: bool) -> bool:
        if wanted == self.state:
            self._since_s = None
            return False
        if self._since_s is None:
            self._since_s = now_s
        if now_s - self._since_s < self._hold_s:
            return False
        self.state, self._since_s = wanted, None
        return True
