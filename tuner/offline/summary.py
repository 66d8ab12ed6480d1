"""How a walk went, stretch by stretch. Each figure stands with the strides that it is of."""

from collections.abc import Iterator, Sequence
from statistics import fmean

import numpy as np

from estimation.gait import Array
from tuner.config.schema import CHANNELS, Config, Pair
from tuner.sessions.course import Course
from tuner.sessions.stretches import Currents, Stretch, listed, span, suited
from tuner.sessions.strides import StrideRecord, column
from tuner.sessions.timed_walks import WITHIN_A_VISIT_M_S, TimedWalk, judged, off_and_on
from tuner.text.words import (
    ON_TARGET_DEG,
    RUN_STRIDES,
    about,
    capital,
    foot,
    in_words,
    is_alarming,
    landing,
)

_KEPT_SHARE = 0.75  # of the running means, which the scatter alone takes off the target at times
_BURST = ("lead_s", "rise_s", "extension_s")
_PEAK_ABOVE = 1.02  # times the current at the landing, for a peak that is worth telling
_AS_SET_S = (-0.025, 0.06)  # a sample at 50 Hz; and the usual delay in finding the foot-strike
_UNSETTLED = "No currents settled that can be gone on with."


def summary_lines(stretches: Sequence[Stretch], course: Course, config: Config) -> list[str]:
    """Those that go on with the stretch above them are indented."""
    rows = [row for stretch in stretches for row in stretch.rows]
    lines = [f"{len(rows)} strides, {sum(row.valid for row in rows)} valid."]
    last = last_treated(stretches)
    told = [each for each in stretches if each is last or len(each.valid) >= RUN_STRIDES]
    for stretch in told:
        first, *more = stretch_lines(stretch, config)
        lines += [first, *(f"  {line}" for line in more)]
    if told and (short := [row for each in stretches if each not in told for row in each.rows]):
        lines.append(f"In stretches too short to describe: {listed(short)}.")
    if last:
        lines.append(currents_line(suited(stretches, course, config)))
    else:
        lines.append("No valid stride was balanced or set by hand.")
    return [*lines, *_frames(rows), *timed_lines(course.timed_walks)]


def last_treated(stretches: Sequence[Stretch]) -> Stretch | None:
    return next((each for each in reversed(stretches) if each.treated and each.valid), None)


def currents_line(stretch: Stretch | None) -> str:
    if not (stretch and (currents := stretch.currents)):
        return _UNSETTLED
    name = "Settled currents" if currents.settled else "Last currents, which had not settled"
    deep_ma, superficial_ma = currents.median_ma
    return (
        f"{name}: deep {deep_ma:.3g} mA, superficial {superficial_ma:.3g} mA "
        f"(median of {span(currents.rows)}, {stretch.mode_in_words})."
    )


def stretch_lines(stretch: Stretch, config: Config) -> list[str]:
    """Of one with a valid stride; the first two are the gist. Every mean is of the valid ones."""
    label, final = capital(stretch.label), stretch.ending
    landed = f"landed with {foot(mean_deg(final))}"
    if stretch.mode == "sweep":
        return [f"{label}."]
    if not stretch.treated:
        return [
            f"{label}: {'they' if span(final) == span(stretch.rows) else span(final)} {landed}."
        ]
    target = foot(mean_target_deg(final)) + _paced(stretch, final, config)
    return [
        f"{label}: {headline(stretch)}",
        f"{capital(span(final))}, at {Currents(final)}, {landed}, for a target of {target}.",
        *_hits(stretch),
        *_floor(stretch, final),
        *(
            f"At stride {stretch.valid[-1].stride}, {in_words(name)}."
            for name in stretch.valid[-1].at_limit.split()
            if not (is_alarming(name) or name == "mid_swing_floor")
        ),
    ]


def headline(stretch: Stretch) -> str:
    """How it ended comes first: a target that was reached and then lost is no success."""
    if not (final := stretch.final):
        return "Ended while the currents were still climbing."
    valid = stretch.valid
    sums = np.cumsum([(0, 0), *(row.errors_deg for row in valid)], axis=0)
    means_deg = (sums[RUN_STRIDES:] - sums[:-RUN_STRIDES]) / RUN_STRIDES
    on_target = (np.abs(means_deg) <= ON_TARGET_DEG).all(axis=1)
    first = int(on_target.argmax()) if on_target.any() else None
    reached_at = None if first is None else valid[first + RUN_STRIDES - 1].stride
    if ended := missed(final):
        if reached_at:
            return f"Ended {ended}. It was on target at stride {reached_at}, and left it."
        few = len(valid) < RUN_STRIDES
        return f"Ended {ended}. {'Too short to judge' if few else 'Did not reach the target'}."
    if not reached_at:
        return "Ended on target, but too briefly to tell whether it would stay there."
    if on_target[first:].mean() < _KEPT_SHARE:
        return f"Ended on target, but was often off it after reaching it at stride {reached_at}."
    return f"Reached the target by stride {reached_at}, and ended on it."


def missed(rows: Sequence[StrideRecord]) -> str:
    """How their mean missed the target. Empty if it did not."""
    landed_deg = mean_deg(rows)
    if (words := landing(landed_deg, mean_target_deg(rows))) == "on target":
        return ""
    return "toes down, " * (round(landed_deg[0], 1) < 0) + words


def mean_deg(rows: Sequence[StrideRecord]) -> Pair:
    return _means([row.angles_deg for row in rows])


def mean_target_deg(rows: Sequence[StrideRecord]) -> Pair:
    return _means([row.target_deg for row in rows])


def _means(pairs: Sequence[Pair]) -> Pair:
    return fmean(pair[0] for pair in pairs), fmean(pair[1] for pair in pairs)


def _paced(stretch: Stretch, final: Sequence[StrideRecord], config: Config) -> str:
    if not ((at_m := config.target.at_stride_m) and stretch.settings):
        return ""
    return (
        f" (it followed stride length: {stretch.settings.target_deg[0]:g}° was entered for "
        f"{at_m:g} m, and these were {column(final, 'stride_length_m').mean():.2f} m)"
    )


def _hits(stretch: Stretch) -> Iterator[str]:
    if len(valid := stretch.valid) >= RUN_STRIDES:
        hits = sum(max(map(abs, row.errors_deg)) <= ON_TARGET_DEG for row in valid)
        yield (
            f"On target in {hits} of the {len(valid)} valid among {span(stretch.rows)} "
            f"(both angles within {ON_TARGET_DEG:g}°)."
        )


def _floor(stretch: Stretch, final: Sequence[StrideRecord]) -> Iterator[str]:
    if (floor_deg := final[-1].least_mid_swing_pitch_deg) is not None:
        held_up = sum("mid_swing_" in row.at_limit for row in stretch.valid)
        pitch_deg = column(final, "mid_swing_pitch_deg").mean()
        yield (
            f"Mid-swing pitch: {pitch_deg:.1f}° in {span(final)}. "
            f"The floor of {floor_deg:g}° held the current up in {held_up} of {span(stretch.rows)}."
        )


def burst_lines(
    stretch: Stretch, rows: Sequence[StrideRecord], named: str, trigger: str = "instep"
) -> list[str]:
    """As it was set, and as it was given in these strides of it, if the session holds that."""
    if stretch.settings is None:
        return []
    burst, rows = stretch.settings.burst, with_bursts(rows)
    lines = [f"In {named}, the burst's settings were: {burst.in_words}."]
    if not rows:
        return lines
    lead_s, rise_s, extension_s = (median(rows, name) for name in _BURST)
    lines.append(
        f"As given there, the median burst began {_from(-lead_s, 'toe-off')}, rose in "
        f"{rise_s:.2f} s, and began to fall {_from(extension_s, 'foot-strike')}."
    )
    over_s = 0.0 if burst.learns("extension_s") else extension_s - burst.extension_s
    if not _AS_SET_S[0] <= over_s <= _AS_SET_S[1]:
        why = "the landing was slow to show" if over_s > 0 else "a burst never runs past mid-stance"
        if trigger != "instep":
            why = f"it counts from the cue of {trigger}, and not from the foot-strike"
        lines.append(f"That is {'later' if over_s > 0 else 'sooner'} than was set: {why}.")
    if higher := peaks(rows):
        lines.append(f"Before the landing it reached {higher}.")
    return lines


def peaks(rows: Sequence[StrideRecord]) -> str:
    """Those of a shaped burst that lie above its currents at the landing."""
    return " and ".join(
        f"{median(rows, f'{name}_peak_ma'):.3g} mA {name}"
        for name in CHANNELS
        if median(rows, f"{name}_peak_ma") > _PEAK_ABOVE * median(rows, f"{name}_ma")
    )


def with_bursts(rows: Sequence[StrideRecord]) -> list[StrideRecord]:
    return [row for row in rows if None not in row.cells(_BURST)]


def median(rows: Sequence[StrideRecord], name: str) -> float:
    return float(np.median(column(rows, name)))


def _from(after_s: float, event: str) -> str:
    if not round(after_s, 2):
        return f"at {event}"
    return f"{abs(after_s):.2f} s {'after' if after_s > 0 else 'before'} {event}"


def _frames(rows: Sequence[StrideRecord]) -> Iterator[str]:
    if known := [row for row in rows if row.valid and row.frame == "foot"]:
        toe_out = f"{known[-1].toe_out_deg:z.0f}° of toe-out at stride {known[-1].stride}"
        others = [row for row in rows if row.valid and row.frame != "foot"]
        unknown = f"; it was not yet known in {listed(others)}" if others else ""
        yield f"Angles are {about('foot')}, with {toe_out}{unknown}."


def timed_lines(walks: Sequence[TimedWalk]) -> list[str]:
    lines = []
    for number, walk in enumerate(walks, 1):
        strides = f"strides {walk.first_stride}–{walk.last_stride}, " if walk.first_stride else ""
        lines.append(f"Timed walk {number} ({strides}{walk.condition}): {walk.result}.")
    off, on = off_and_on(walks)
    if off and on:
        lines.append(
            f"Timed with stimulation, {on}, against {off} without: "
            f"{judged(off.m_s, on.m_s, WITHIN_A_VISIT_M_S)}."
        )
    return lines


def settled_at(errors_deg: Array) -> int | None:
    """The first of five strides running with both errors in the band, counting from 1."""
    inside = np.abs(errors_deg).max(axis=1) <= ON_TARGET_DEG
    starts = range(len(inside) - RUN_STRIDES + 1)
    return next((n + 1 for n in starts if inside[n : n + RUN_STRIDES].all()), None)
