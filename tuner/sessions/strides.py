"""The one record in which a stride travels: to the console, into a session and back out."""

from collections.abc import Iterable
from dataclasses import fields
from math import hypot, isnan, nan
from typing import Any, NamedTuple, Self

import numpy as np

from estimation.activity import activity_of
from estimation.gait import Array, Curves, Stride
from tuner.config.schema import Pair
from tuner.control.outputs import Decision


class StrideRecord(NamedTuple):
    """Its fields are a session's columns, in the order of its export.

    Codes are plain text, since a file may hold those of another release.
    """

    stride: int  # from 1
    sample: int  # the one that completed it
    # What was measured.
    contact_s: float
    sagittal_deg: float
    coronal_deg: float
    valid: bool
    reason: str
    stride_length_m: float
    stride_time_s: float
    speed_m_s: float
    stance_time_s: float
    swing_time_s: float
    mid_swing_pitch_deg: float
    mid_swing_lift_m: float
    turn_deg: float
    heel_off_s: float
    toe_off_s: float
    mid_stance_s: float
    travel_x_m: float
    travel_y_m: float
    travel_z_m: float
    # What was given and decided. The defaults are those of a plain recording.
    mode: str = "stopped"
    deep_ma: float = 0.0
    superficial_ma: float = 0.0
    gate_limit: str = ""
    learnt: bool = False
    target_sagittal_deg: float = nan
    target_coronal_deg: float = nan
    fatigue: float = 0.0
    decision: str = "stopped"
    at_limit: str = ""  # names, with spaces between
    next_deep_ma: float = 0.0
    next_superficial_ma: float = 0.0
    predicted_sagittal_deg: float = nan
    predicted_coronal_deg: float = nan
    predicted_sagittal_sd_deg: float = nan
    predicted_coronal_sd_deg: float = nan
    alerts: str = ""  # the codes that stood after it, with spaces between
    # Each format adds its columns at the end. None is for what was not known, or not in use.
    toe_out_deg: float | None = None
    frame: str = "travel"
    slope_deg_m: float | None = None
    least_mid_swing_pitch_deg: float | None = None
    predicted_mid_swing_deg: float | None = None
    missed_pulses: int | None = None
    activity: str | None = None  # "walking" or "stepping"
    toe_off_pitch_deg: float | None = None
    early_swing_pitch_deg: float | None = None
    lowering_time_s: float | None = None
    # The burst as it was given. `deep_ma` and `superficial_ma` are its amplitudes at the landing.
    lead_s: float | None = None
    extension_s: float | None = None
    rise_s: float | None = None
    deep_peak_ma: float | None = None
    superficial_peak_ma: float | None = None
    charge_mc: float | None = None

    @classmethod
    def of(cls, number: int, sample: int, stride: Stride, decision: Decision | None = None) -> Self:
        x_m, y_m, z_m = stride.travel_m
        measured = {name: getattr(stride, name) for name in MEASURED if hasattr(stride, name)}
        measured |= {name: _known(measured[name]) for name in ("toe_out_deg", *_WHOLE_STRIDE)}
        measured["activity"] = activity_of(stride.reason).value
        record = cls(number, sample, **measured, travel_x_m=x_m, travel_y_m=y_m, travel_z_m=z_m)
        if decision is None:
            return record
        if burst := decision.burst:
            record = record._replace(
                lead_s=_known(burst.lead_s),
                extension_s=_known(burst.extension_s),
                rise_s=_known(burst.rise_s),
                deep_peak_ma=burst.peak_ma[0],
                superficial_peak_ma=burst.peak_ma[1],
                charge_mc=burst.charge_mc,
            )
        plan = decision.plan
        return record._replace(
            mode=decision.mode.value,
            deep_ma=decision.delivered_ma[0],
            superficial_ma=decision.delivered_ma[1],
            gate_limit=decision.limit.value if decision.limit else "",
            learnt=decision.learnt,
            target_sagittal_deg=decision.target_deg[0],
            target_coronal_deg=decision.target_deg[1],
            fatigue=decision.fatigue,
            decision=str(plan.reason),
            at_limit=" ".join(plan.at_limit),
            next_deep_ma=plan.amplitudes_ma[0],
            next_superficial_ma=plan.amplitudes_ma[1],
            predicted_sagittal_deg=plan.predicted_deg[0],
            predicted_coronal_deg=plan.predicted_deg[1],
            predicted_sagittal_sd_deg=plan.predicted_sd_deg[0],
            predicted_coronal_sd_deg=plan.predicted_sd_deg[1],
            alerts=" ".join(plan.alerts),
            slope_deg_m=decision.slope_deg_m,
            least_mid_swing_pitch_deg=decision.least_mid_swing_pitch_deg,
            predicted_mid_swing_deg=plan.predicted_mid_swing_deg,
            missed_pulses=decision.missed_pulses,
        )

    def as_stride(self, curves: Curves) -> Stride:
        values: dict[str, Any] = self._asdict() | {
            "travel_m": (self.travel_x_m, self.travel_y_m, self.travel_z_m),
            "curves": curves,
        }
        names = (field.name for field in fields(Stride))
        return Stride(**{name: values[name] for name in names if values.get(name) is not None})

    @property
    def began_s(self) -> float:
        """When its burst did; or with none, its step."""
        return self.heel_off_s if self.lead_s is None else self.toe_off_s - self.lead_s

    @property
    def angles_deg(self) -> Pair:
        return self.sagittal_deg, self.coronal_deg

    @property
    def target_deg(self) -> Pair:
        return self.target_sagittal_deg, self.target_coronal_deg

    @property
    def errors_deg(self) -> Pair:
        return (
            self.sagittal_deg - self.target_sagittal_deg,
            self.coronal_deg - self.target_coronal_deg,
        )

    @property
    def miss_deg(self) -> float:
        """The distance of both angles from their targets."""
        return hypot(*self.errors_deg)

    @property
    def delivered_ma(self) -> Pair:
        return self.deep_ma, self.superficial_ma

    @property
    def unaided(self) -> bool:
        """It shows how the foot lands with no current."""
        return self.valid and not (self.learnt or any(self.delivered_ma))

    @property
    def next_ma(self) -> Pair:
        return self.next_deep_ma, self.next_superficial_ma

    @property
    def cadence_per_min(self) -> float:
        """In steps, of which a stride has two."""
        return 120 / self.stride_time_s if self.stride_time_s > 0 else 0.0

    def measured_as(self, other: "StrideRecord") -> Self:
        return self._replace(**{name: getattr(other, name) for name in MEASURED})

    def cells(self, names: tuple[str, ...]) -> list[object]:
        """These fields for a table, in which true and false are 1 and 0."""
        values = (getattr(self, name) for name in names)
        return [int(value) if isinstance(value, bool) else value for value in values]


COLUMNS = StrideRecord._fields
_WHOLE_STRIDE = ("toe_off_pitch_deg", "early_swing_pitch_deg", "lowering_time_s")
_MEASURED_SINCE = ("toe_out_deg", "frame", "activity", *_WHOLE_STRIDE)  # by later formats
MEASURED = (*COLUMNS[COLUMNS.index("contact_s") : COLUMNS.index("mode")], *_MEASURED_SINCE)
DECIDED = tuple(name for name in COLUMNS[COLUMNS.index("mode") :] if name not in MEASURED)


def column(records: Iterable[StrideRecord], name: str) -> Array:
    """NaN stands for what is not known."""
    return np.array([getattr(record, name) for record in records], dtype=float)


def _known(value: float) -> float | None:
    return None if isnan(value) else value
