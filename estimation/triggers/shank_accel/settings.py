"""The keys of the `shank-accel` trigger."""

from dataclasses import dataclass

from estimation.triggers.common.checks import check_axis, check_ranges

RATE_HZ = 100  # of the detector and its template: the rate that the paper proposes for real time

_RANGES = {
    "push_off_correlation": (0.3, 0.99),
    "mean_floor_m_s2": (5.0, 60.0),
    "sd_floor_m_s2": (0.05, 30.0),
    "lead_in_ceiling_m_s2": (0.05, 100.0),
    "slope_correlation": (0.1, 0.99),
    "heel_strike_m_s3": (5.0, 5000.0),
    "swing_s": (0.2, 2.0),
    "rest_s": (0.0, 3.0),
    "descent_timeout_s": (0.1, 1.5),
    "ascent_timeout_s": (0.1, 1.5),
    "strike_timeout_s": (0.1, 1.5),
    "hold_s": (0.0, 0.25),
    "fixed_duration_s": (0.2, 2.0),
}


@dataclass(frozen=True)
class Settings:
    """None means: find it from the walk. For the last two it means: not in use."""

    radial_axis: tuple[float, float, float] | None = None  # up the shank, in the sensor's axes
    template_m_s2: tuple[float, ...] | None = None  # the push-off, at RATE_HZ
    push_off_correlation: float | None = None
    mean_floor_m_s2: float | None = None
    sd_floor_m_s2: float | None = None
    lead_in_ceiling_m_s2: float | None = None
    heel_strike_m_s3: float | None = None
    swing_s: float | None = None  # usual time from push-off detection to heel strike
    rest_s: float | None = None  # least time from heel strike to the next push-off
    slope_correlation: float = 0.65  # this and the time-outs are the paper's
    descent_timeout_s: float = 0.5
    ascent_timeout_s: float = 0.5
    strike_timeout_s: float = 0.6
    hold_s: float = 0.0  # the paper holds 0.25 s; here the controller extends and fades the burst
    fixed_duration_s: float | None = None
    ankle_distances_m: tuple[float, float] | None = None  # of the main and the second sensor

    def __post_init__(self) -> None:
        check_ranges(self, **_RANGES)
        check_axis("radial_axis", self.radial_axis)
        template, distances = self.template_m_s2, self.ankle_distances_m
        if template is not None and not (
            10 <= len(template) <= 60
            and all(abs(value) < 200 for value in template)
            and max(template) - min(template) > 0.01
        ):
            raise ValueError("template_m_s2 must be 10 to 60 values within ±200, not all equal")
        if distances is not None and not (
            len(distances) == 2
            and all(0 <= value <= 0.6 for value in distances)
            and abs(distances[0] - distances[1]) >= 0.05  # closer, the difference is mostly noise
        ):
            raise ValueError("ankle_distances_m must be two values of 0 to 0.6, 0.05 or more apart")
