"""A whole configuration. Outside this package, take its sections and their limits from here too."""

from typing import Self

from pydantic import ValidationInfo, model_validator

from tuner.config.cross_checks import cross_check
from tuner.config.sections import (
    BURST,
    CHANNELS,
    CORONAL_DEG,
    HIGHEST_MA,
    HOLD_DEG,
    LEARNABLE,
    MID_SWING_DEG,
    SAGITTAL_DEG,
    STRIDE_M,
    TOE_OUT_DEG,
    Burst,
    BurstNumber,
    Calf,
    Channel,
    Console,
    Current,
    ElectrodeMishap,
    Exercise,
    File,
    Lab,
    Pair,
    Safety,
    Section,
    Sections,
    Sensor,
    SensorMishap,
    Stimulator,
    Target,
    Trigger,
    Walker,
    electrode_place,
    person_code,
    same_person,
)

__all__ = [
    "BURST",
    "CHANNELS",
    "CORONAL_DEG",
    "HIGHEST_MA",
    "HOLD_DEG",
    "LEARNABLE",
    "MID_SWING_DEG",
    "SAGITTAL_DEG",
    "STRIDE_M",
    "TOE_OUT_DEG",
    "Burst",
    "BurstNumber",
    "Calf",
    "Channel",
    "Config",
    "Console",
    "Current",
    "ElectrodeMishap",
    "Exercise",
    "File",
    "Lab",
    "Pair",
    "Safety",
    "Section",
    "Sensor",
    "SensorMishap",
    "Stimulator",
    "Target",
    "Trigger",
    "Walker",
    "electrode_place",
    "person_code",
    "same_person",
]


class Config(Sections):
    @model_validator(mode="after")
    def _sections_fit(self, info: ValidationInfo) -> Self:
        # A stored session has already run. A rule made since then must not keep it from opening.
        if not (info.context or {}).get("stored"):
            cross_check(self)
        return self
