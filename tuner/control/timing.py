"""When bursts are wanted: from the instep's phases, or from another trigger."""

from collections.abc import Sequence

from estimation.triggers import make_trigger
from estimation.triggers.interface import KINDS
from tuner.config.schema import Config
from tuner.safety.watch import RIDE_THROUGH_S, Sample, SensorWatch


class Timing:
    """Until a trigger is ready the instep times the bursts, if there is one."""

    def __init__(self, config: Config, name: str) -> None:
        self.trigger = make_trigger(name, config.side, config.trigger.settings())
        self.apart = config.trigger_apart
        self._watch = SensorWatch("acc" in KINDS[name].needs)
        self._good_s: float | None = None  # its last good sample, on the controller's clock

    def take(self, sample: Sample, extra: Sequence[float]) -> None:
        self.trigger.update(*sample, extra)

    def take_apart(
        self,
        now_s: float,
        time_s: float,
        acc: Sequence[float],
        gyr: Sequence[float],
        extra: Sequence[float],
    ) -> None:
        """A sample of the trigger's own sensor, which has its own clock."""
        watch = self._watch
        if sample := watch.screen(time_s, acc, gyr, self.trigger.lift, extra):
            self.take(sample, extra)
        if watch.last_good_s == watch.now_s:
            self._good_s = now_s

    def overdue(self, now_s: float) -> tuple[str, float] | None:
        """The fault of the trigger's own sensor, and when it was last good."""
        if not self.apart:
            return None
        if self._good_s is None:
            self._good_s = now_s
        if now_s - self._good_s < RIDE_THROUGH_S - 1e-6:
            return None
        return f"trigger_{self._watch.fault or 'sensor_gap'}", self._good_s
