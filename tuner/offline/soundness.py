"""Whether a foot's recording can be trusted: its axes, its scale, its side and its place."""

from dataclasses import dataclass, replace

import numpy as np

from devices.axes import AS_THEY_ARE, Axes, parse_axes
from devices.errors import InputError
from devices.recordings import Recording
from estimation.gait import Side, Stride, norms
from estimation.instep.estimator import InstepEstimator, strides_of
from tuner.text.discord import axes_in_words, cures, scale_in_words

_STRETCH_S = 90.0
_BRISK_DPS = 60.0
_MIRROR = parse_axes("-x,-y,-z,x,y,z")
OTHER_FOOT_ODDS = 2.0  # see benchmarks/troubles.py


@dataclass(frozen=True)
class Soundness:
    """Its texts lack the file's name, and a full stop."""

    refusal: str | None = None  # no angle can be right
    cure: Axes | None = None  # of that
    fault: str | None = None  # the angles are wrong, and it explains doubtful strides too
    other_foot: str | None = None

    def warnings(self, name: object) -> list[str]:
        """Raises `InputError` with the refusal."""
        if self.refusal:
            raise InputError(f"{name}: {self.refusal}.")
        return [f"{name}: {text}." for text in (self.fault, self.other_foot) if text]


def soundness_of(recording: Recording, side: Side, given: str | None = None) -> Soundness:
    """`given` is the setting of the axes with which the recording was read."""
    walk, axes = busiest(recording, _STRETCH_S), parse_axes(given) if given else AS_THEY_ARE
    estimator, _ = estimated(walk, side)
    placement, agreement = estimator.placement, estimator.agreement
    if placement.on_shank:
        return Soundness(
            fault="the sensor seems to be on the shank, so these are not the foot's angles. "
            "For the shank, use `tuner triggers`"
        )
    if agreement.suspect:
        cure, mirrored = cures(agreement.suspect)
        if estimated(with_axes(walk, cure), side)[0].placement.odds_so_far() >= OTHER_FOOT_ODDS:
            cure = mirrored
        advice = f"{axes_in_words(cure)}. {'Give' if given else 'Add'} --axes={axes.then(cure)}"
        if given:
            advice = f"with --axes={given}, {advice} instead"
        if agreement.discord.mapping:
            refusal = f"the accelerometer and the gyroscope disagree: {advice}"
            return Soundness(refusal, axes.then(cure))
        return Soundness(fault=f"there are too few strides to be sure, but it seems that {advice}")
    fault = other_foot = None
    if scale := agreement.discord.scale:
        fault = (
            f"{scale_in_words(scale)}. If the true sample rate is near {rate_hz(walk) / scale:.0f} "
            f"Hz, and not {rate_hz(walk):.0f} Hz, give it with --rate. If not, check the "
            "gyroscope's range and calibration"
        )
    if placement.odds_so_far() >= OTHER_FOOT_ODDS:
        other_foot = (
            f"it pushes off like a {'right' if side == 'left' else 'left'} foot, and then "
            "inversion would read as eversion. Check --side. If the acceleration has the opposite "
            f"sign, as iPhones save it, give --axes={axes.then(_MIRROR)}"
        )
    return Soundness(fault=fault, other_foot=other_foot)


def estimated(recording: Recording, side: Side) -> tuple[InstepEstimator, list[Stride]]:
    estimator = InstepEstimator(side)
    return estimator, strides_of(estimator, recording.time_s, recording.acc, recording.gyr)


def busiest(recording: Recording, span_s: float) -> Recording:
    """The stretch of about that length with the most brisk turning."""
    count = round(span_s * rate_hz(recording))
    if len(recording.time_s) <= count:
        return recording
    brisk = np.cumsum(norms(recording.gyr) > _BRISK_DPS)
    first = int((brisk[count:] - brisk[:-count]).argmax())
    rows = slice(first, first + count)
    return Recording(recording.time_s[rows], recording.acc[rows], recording.gyr[rows])


def with_axes(recording: Recording, axes: Axes) -> Recording:
    acc, gyr = (
        np.column_stack([sign * values[:, index] for index, sign in picks])
        for picks, values in zip(axes, (recording.acc, recording.gyr), strict=True)
    )
    return replace(recording, acc=acc, gyr=gyr)


def rate_hz(recording: Recording) -> float:
    steps_s = np.diff(recording.time_s)
    return 1 / float(np.median(steps_s[steps_s > 0])) if (steps_s > 0).any() else 1.0
