"""When the terminal's bell rings. It has one sound, so the rhythm tells what is meant."""

from tuner.desk.board import Board

# In beats of the desk, which are a tenth of a second.
_ALARM, _ALARM_EVERY = (0, 2, 4), 15
_CALL = (0, 3)


class Sounds:
    """Three rings, over and over, are an alarm. Two call the operator, and one is a burst.

    Only an exercise has one ring a second, which counts down to each contraction.
    """

    def __init__(self) -> None:
        self._alarm_beat = 0
        self._call_beat = _CALL[-1] + 1
        self._bursts = 0
        self._calling: str | None = None
        self._countdown = 0

    def call(self) -> None:
        self._call_beat = 0

    def ring(self, board: Board) -> bool:
        """Call it once a beat."""
        bursts = board.snapshot.status.bursts if board.snapshot else 0
        if board.calling not in (None, self._calling):
            self.call()
        tick = board.ticking and bursts > self._bursts
        counts = board.countdown not in (0, self._countdown)
        self._bursts, self._calling, self._countdown = bursts, board.calling, board.countdown
        alarm_beat, call_beat = self._alarm_beat, self._call_beat
        self._alarm_beat = alarm_beat + 1 if board.alarms else 0
        self._call_beat += 1
        if board.muted and not board.unattended:
            return tick
        if board.alarms:
            return alarm_beat % _ALARM_EVERY in _ALARM
        return call_beat in _CALL if call_beat <= _CALL[-1] else tick or counts
