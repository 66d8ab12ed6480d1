"""A controller for a session's history: it gets no samples, and is told what they led to."""

from tuner.balancing.stride_loop import StrideLoop
from tuner.control.controller import Controller
from tuner.control.outputs import Mode


class Follower(Controller):
    """Commands act on it as they did in the walk, so its mode and settings are those of then."""

    @property
    def loop(self) -> StrideLoop:
        return self._loop

    def trip(self, cause: str, gap: bool) -> None:
        """A fault that the samples caused. With `gap`, it only paused the walk."""
        gates, mode = self._gates, self._gates.chosen_mode
        gates.trip(cause, 0.0)
        gates.fault = cause
        if gap and mode is not Mode.STOPPED:
            gates.after_gap = mode
        self._heed_stop()

    def end_gap(self, resumed: bool) -> None:
        if resumed:
            self._gates.come_back()
        self._gates.after_gap = None
        self._heed_stop()
