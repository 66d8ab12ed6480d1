"""The 10 m walk test: walks that the operator timed, and whether two speeds really differ."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple, Self

from tuner.sessions.in_force import InForce
from tuner.sessions.strides import StrideRecord

USUAL_M = 10.0
# The least change of comfortable speed that is more than the test's own error, after stroke, for
# a first speed under 0.4 m/s, up to 0.8 m/s, and over that.
WITHIN_A_VISIT_M_S = (0.05, 0.11, 0.21)  # Hosoi 2023
BETWEEN_VISITS_M_S = (0.10, 0.15, 0.18)  # Lewek 2019
_AGREE_SHARE = 0.2  # beyond the errors of a stopwatch and of the sensor together
_CONDITIONS = {
    "stopped": "without stimulation",
    "auto": "with automatic stimulation",
    "manual": "with manual stimulation",
    "mixed": "with changing stimulation, so in no comparison",
}


class TimedWalk(NamedTuple):
    time_s: float
    mode: str  # "mixed" if that changed, or was a sweep
    first_stride: int | None
    last_stride: int | None
    sensor_m_s: float | None  # of the valid ones among those
    distance_m: float = USUAL_M
    effort: float | None = None  # from 0 to 10
    settings: InForce | None = None  # at its end

    @classmethod
    def of(cls, time_s: float, rows: Sequence[StrideRecord], at_presses: set[str]) -> Self:
        """`rows` ended between the two presses. Without any, it goes by the modes at those."""
        modes = {"mixed" if row.decision == "sweep" else row.mode for row in rows} or at_presses
        if rows and not any(any(row.delivered_ma) for row in rows):
            modes = {"stopped"}
        mode = str(min(modes)) if len(modes) == 1 else "mixed"
        if not rows:
            return cls(time_s, mode, None, None, None)
        lasted_s = sum(row.stride_time_s for row in rows if row.valid)
        went_m = sum(row.stride_length_m for row in rows if row.valid)
        sensor_m_s = went_m / lasted_s if lasted_s > 0 else None
        return cls(time_s, mode, rows[0].stride, rows[-1].stride, sensor_m_s)

    @property
    def speed_m_s(self) -> float:
        return self.distance_m / self.time_s

    @property
    def condition(self) -> str:
        return _CONDITIONS.get(self.mode, self.mode)

    @property
    def result(self) -> str:
        sensor = ""
        if self.sensor_m_s is not None:
            apart = abs(self.sensor_m_s / self.speed_m_s - 1) > _AGREE_SHARE
            sensor = f" (by the sensor, {self.sensor_m_s:.2f}{': check the distance' * apart})"
        effort = "" if self.effort is None else f", effort {self.effort:g} of 10"
        timed = f"{self.distance_m:g} m in {self.time_s:.1f} s, {self.speed_m_s:.2f} m/s"
        return timed + sensor + effort


class Speed(NamedTuple):
    """The mean of some timed walks."""

    m_s: float
    numbers: list[int]  # from 1

    def __str__(self) -> str:
        which = "mean of walks" if len(self.numbers) > 1 else "walk"
        return f"{self.m_s:.2f} m/s ({which} {', '.join(map(str, self.numbers))})"


def off_and_on(walks: Sequence[TimedWalk]) -> tuple[Speed | None, Speed | None]:
    """With stimulation, only those count that had the mode and the settings of the last."""
    off = {n: walk for n, walk in enumerate(walks, 1) if walk.mode == "stopped"}
    on = {n: walk for n, walk in enumerate(walks, 1) if walk.mode in ("auto", "manual")}
    last = on[max(on)] if on else None
    alike = {
        n: walk
        for n, walk in on.items()
        if last and (walk.mode, walk.settings) == (last.mode, last.settings)
    }
    return _mean(off), _mean(alike)


def _mean(walks: dict[int, TimedWalk]) -> Speed | None:
    return Speed(fmean(w.speed_m_s for w in walks.values()), list(walks)) if walks else None


def judged(first_m_s: float, second_m_s: float, detectable_m_s: Sequence[float]) -> str:
    """It is judged on the figures as they are shown, so that a reader can check it."""
    first_m_s, second_m_s = round(first_m_s, 2), round(second_m_s, 2)
    least_m_s = detectable_m_s[(first_m_s >= 0.4) + (first_m_s > 0.8)]
    change_m_s = round(second_m_s - first_m_s, 2)
    if abs(change_m_s) <= least_m_s:
        return f"no detectable change ({change_m_s:+z.2f} m/s; it takes over {least_m_s:.2f})"
    word = "faster" if change_m_s > 0 else "slower"
    return f"{abs(change_m_s):.2f} m/s {word}, which is detectable (over {least_m_s:.2f})"
