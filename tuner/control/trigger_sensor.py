"""Screen: the watch on a trigger's own sensor, which runs beside the instep's on another clock."""

from collections.abc import Sequence

from tuner.safety.watch import RAMP_S, Sample, SensorFault, SensorWatch


class TriggerSensor:
    """`now_s` is always on the controller's clock, so that silence is noticed too."""

    def __init__(self, inertial: bool) -> None:
        self._watch = SensorWatch(inertial)
        self._good_s: float | None = None  # its last good sample

    def screen(
        self,
        now_s: float,
        time_s: float,
        acc: Sequence[float],
        gyr: Sequence[float],
        stepping: bool,
        extra: Sequence[float],
    ) -> Sample | None:
        watch = self._watch
        sample = watch.screen(time_s, acc, gyr, stepping, extra)
        if watch.last_good_s == watch.now_s:
            self._good_s = now_s
        return sample

    @property
    def trouble(self) -> SensorFault | None:
        """What was wrong with its last sample."""
        return self._watch.trouble

    def overdue(self, now_s: float) -> tuple[str, float, tuple[float, float]] | None:
        """Its fault, when it was last good, and the ramp to zero after that."""
        if self._good_s is None:
            self._good_s = now_s
        ramp_s = self._watch.ramp_s if self.trouble else RAMP_S
        if now_s - self._good_s < ramp_s[0] - 1e-6:
            return None
        return f"trigger_{self.trouble or SensorFault.GAP}", self._good_s, ramp_s
