"""What the strides have shown of the leg. It is kept under any law, since the alerts rest on it."""

from collections.abc import Mapping
from math import radians, sin
from typing import Any

from tuner.balancing.aim import Aim
from tuner.balancing.foot_first import Judged
from tuner.balancing.identification import ResponseMap
from tuner.balancing.measured import OTHER_AXIS_DEG, Measured
from tuner.balancing.plan import Plan
from tuner.balancing.supervision.alerts import Alert
from tuner.balancing.supervision.supervisor import Supervisor
from tuner.config.schema import Config, Pair


class Model:
    """The supervisor sees each response before the map does.

    `map`, `aim` and `supervisor` are for this package alone.
    """

    def __init__(self, config: Config) -> None:
        self.map, self.aim = ResponseMap(config.target.at_stride_m), Aim(config.target)
        self.supervisor = Supervisor(self.map, config.channels)
        self.last = Judged((0.0, 0.0), self.aim.target_deg, self.aim.target_deg)  # learnt from
        self._toe_out_deg: float | None = None  # of that stride
        self._config = config

    @property
    def alerts(self) -> tuple[str, ...]:
        return tuple(alert.value for alert in self.supervisor.alerts)

    @property
    def known(self) -> ResponseMap:
        """What has been learnt of the leg, without the strides of any mishap."""
        return self.supervisor.trusted or self.map

    @property
    def strides_set_aside(self) -> int:
        return self.supervisor.strides_set_aside

    @property
    def slope_deg_m(self) -> float | None:
        """By which the target follows stride length, if it does."""
        return self.map.slope_deg_m if self._config.target.at_stride_m else None

    def resume(self, earlier: Mapping[str, Any]) -> None:
        """Begin from an earlier session's map. Raises `ValueError` if it is anything else."""
        self.map.restore(earlier)
        self.supervisor = Supervisor(self.map, self._config.channels)

    def end_alerts(self) -> None:
        self.map = self.supervisor.start_again(self.map)

    def declare(self, alert: Alert) -> None:
        self.map = self.supervisor.declare(self.map, alert)

    def hint(self, other_side_odds: float) -> None:
        self.supervisor.hint(other_side_odds)

    def judge(self, applied_ma: Pair, measured: Measured) -> Judged:
        return self.aim.judge(self.map, self._config.levels(applied_ma), measured)

    def watch(self, applied_ma: Pair, measured: Measured, sweeping: bool) -> None:
        """Look for a mishap in the stride, and then learn from it."""
        judged = self.judge(applied_ma, measured)
        if sd_deg := self._reframed_deg(measured):  # that is no mishap
            self.supervisor.expect_a_shift(sd_deg)
        self.map = self.supervisor.watch(self.map, judged, sweeping)
        self.learn(applied_ma, measured)

    def learn(self, applied_ma: Pair, measured: Measured) -> None:
        """From a stride that is known to be of no mishap, or has been watched."""
        self.last = self.judge(applied_ma, measured)
        if sd_deg := self._reframed_deg(measured):
            self.map.expect_a_shift(sd_deg)
        self._toe_out_deg = measured.toe_out_deg
        self.map.learn(
            self.last.levels, measured.angles_deg, measured.length_m, measured.mid_swing_deg
        )

    def plan_for(
        self, amplitudes_ma: Pair, reason: str, mapped: tuple[Pair, Pair] | None = None
    ) -> Plan:
        """With what is expected of a stride of the usual length. `mapped` spares a prediction."""
        mapped_deg, sd_deg = mapped or self.map.predict(self._config.levels(amplitudes_ma))
        return Plan(
            amplitudes_ma,
            reason,
            predicted_deg=(mapped_deg[0] + self.map.by_pace_deg(), mapped_deg[1]),
            predicted_sd_deg=sd_deg,
            predicted_mid_swing_deg=self.map.mid_swing_deg(mapped_deg[0]),
        )

    def _reframed_deg(self, measured: Measured) -> Pair | None:
        """How far the angles may have jumped, if their axis is not that of the stride before."""
        turned_deg = 0.0 if self._toe_out_deg is None else measured.toe_out_deg - self._toe_out_deg
        if abs(turned_deg) < OTHER_AXIS_DEG:
            return None
        share, (sagittal_deg, coronal_deg) = sin(radians(turned_deg)), measured.angles_deg
        return abs(share * coronal_deg), abs(share * sagittal_deg)  # each leaks into the other
