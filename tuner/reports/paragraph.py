"""A session in one paragraph, for the patient's notes."""

from collections.abc import Iterator

from tuner.balancing.built_in import ADAPTIVE
from tuner.config.schema import CHANNELS, Config
from tuner.offline.comparison import difference
from tuner.offline.effect import OffAndOn
from tuner.offline.exercised import exercise_lines
from tuner.offline.summary import (
    burst_lines,
    currents_line,
    last_treated,
    stretch_lines,
    timed_lines,
)
from tuner.offline.walks import Walk
from tuner.reports.off_on import changed_to, named
from tuner.sessions.in_force import InForce
from tuner.sessions.reader import day_of
from tuner.sessions.stretches import Currents, Stretch, span, within

_CHANGES = {
    "sagittal_deg": ("toe lift", "°", 1),
    "coronal_deg": ("eversion", "°", 1),
    "speed_m_s": ("speed", " m/s", 2),
}


def paragraph(walk: Walk, strides: OffAndOn) -> str:
    config, settings = walk.config, walk.course.last_settings
    if config is None or settings is None:
        return ""
    at = f" at {walk.began:%H:%M}" if walk.began else ""
    sentences = [
        f"{walk.person or 'Person not named'}, {day_of(walk.began)}{at}, {walk.side} foot.",
        *_equipment(walk, config),
    ]
    if walk.seated:
        sentences.append(f"Seated set-up, lasting {minutes(walk.duration_s)}.")
    elif walk.contractions is not None:
        sentences += [
            *_limits(config, settings),
            *exercise_lines(walk.contractions, config.exercise),
        ]
    else:
        sentences += [f"Bursts: timed by {config.trigger.name}.", *_limits(config, settings)]
        sentences += [*_walking(walk, config, settings), *_effect(walk, strides)]
        sentences += timed_lines(walk.course.timed_walks)
    return " ".join([*sentences, *(walk.troubles or ["Alerts: none."]), _notes(walk)])


def _equipment(walk: Walk, config: Config) -> Iterator[str]:
    yield f"Devices: {walk.meta.get('source', 'not recorded')}."
    pulses = f"{config.pulse_width_us} µs at {config.pulse_frequency_hz:g} Hz"
    yield f"Pulses: {pulses}{'' if config.stimulator else ' (assumed)'}."
    if walk.stimulated_nobody:
        yield "No person was stimulated."
    if walk.law != ADAPTIVE:
        yield f"Automatic currents were chosen by another law: {walk.law}."


def _limits(config: Config, settings: InForce) -> Iterator[str]:
    each = list(zip(CHANNELS, config.channels, settings.ceilings_ma, strict=True))
    thresholds = (f"{name} {channel.threshold_ma:g} mA" for name, channel, _ in each)
    yield f"Thresholds: {', '.join(thresholds)}."
    ceilings = (
        f"{name} {ma:g} mA" + f" (lowered from {channel.max_ma:g})" * (ma < channel.max_ma)
        for name, channel, ma in each
    )
    yield f"Ceilings at the end: {', '.join(ceilings)}."
    if config.calf:
        yield f"Calf: {config.calf.current_ma:g} mA."


def _walking(walk: Walk, config: Config, settings: InForce) -> Iterator[str]:
    """The stretch whose currents to go on with, and the last, if that is another."""
    if not walk.rows:
        yield f"No strides were measured, in a session of {minutes(walk.duration_s)}."
    else:
        stimulated = sum(any(row.delivered_ma) for row in walk.rows)
        walked_s = sum(row.stride_time_s for row in walk.rows)
        yield (
            f"Walked {distance_m(walk):.0f} m in {minutes(walked_s)}: "
            f"{len(walk.rows)} strides, {stimulated} of them stimulated."
        )
    if not (last := last_treated(walk.stretches)):
        if any(walk.highest_ma):
            highest = "deep {:.3g} mA, superficial {:.3g} mA".format(*walk.highest_ma)
            yield f"Highest currents given: {highest}."
        yield f"At the end, the burst was set to {settings.burst.in_words}."
        return
    for stretch in dict.fromkeys([walk.suited or last, last]):
        yield from _stretch(stretch, config)
    yield currents_line(walk.suited)
    if last.settings and (changes := settings.changes_from(last.settings)):
        yield f"Changed after stride {last.rows[-1].stride}, with no result: {'; '.join(changes)}."


def _stretch(stretch: Stretch, config: Config) -> Iterator[str]:
    yield from stretch_lines(stretch, config)
    rows = stretch.final or stretch.valid
    yield from burst_lines(stretch, rows, span(rows))


def _effect(walk: Walk, strides: OffAndOn) -> Iterator[str]:
    if not strides.comparable:
        return
    changes = []
    for key, (name, unit, digits) in _CHANGES.items():
        off, on = strides.estimates(key)
        value, interval = difference(off, on).in_figures(digits)
        changes.append(f"{name} {value}{unit} ({interval}; {changed_to(key, off, on)})")
    stretch = walk.stretch_of(strides.on[0])
    yield (
        f"Change with stimulation at {Currents(strides.on)}, in {named(strides.on)} "
        f"({stretch.mode_in_words}) against {named(strides.off)} without it, with 95 % intervals: "
        f"{', '.join(changes)}."
    )
    theirs, told = (
        stretch.settings,
        (walk.suited or last_treated(walk.stretches) or stretch).settings,
    )
    if theirs and told and (others := theirs.changes_from(told)):
        yield f"Those strides had other settings: {'; '.join(others)}."
    if not within(strides.on, walk.course.last_ceilings_ma):
        yield "Some or all of those strides had more current than the last ceilings allow."


def _notes(walk: Walk) -> str:
    said = [
        f"“{mark.text}”" + f" (after stride {mark.stride})" * bool(mark.stride)
        for mark in walk.marks
        if mark.kind == "note"
    ]
    return f"Notes: {'; '.join(said) or 'none'}."


def distance_m(walk: Walk) -> float:
    return sum(row.stride_length_m for row in walk.rows)


def minutes(duration_s: float) -> str:
    whole, seconds = divmod(round(duration_s), 60)
    return f"{whole} min {seconds} s" if whole else f"{seconds} s"
