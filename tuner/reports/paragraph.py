"""A session in a few lines, for the patient's notes."""

from collections.abc import Iterable, Iterator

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
    who = f"{walk.person or 'Person not named'}, {day_of(walk.began)}{at}, {walk.side} foot."
    lines: list[Iterable[str]] = [[who, *_equipment(walk, config)]]
    if walk.seated:
        lines.append([f"Seated set-up, lasting {minutes(walk.duration_s)}."])
    elif walk.contractions is not None:
        lines += [_limits(config, settings), exercise_lines(walk.contractions, config.exercise)]
    else:
        lines.append([*_limits(config, settings), *_extent(walk, config)])
        lines += [*_stretches(walk, config, settings), _effect(walk, strides)]
        lines.append(timed_lines(walk.course.timed_walks))
    lines.append([*(walk.troubles or ["Alerts: none."]), _notes(walk)])
    return "\n".join(filter(None, map(" ".join, lines)))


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


def _extent(walk: Walk, config: Config) -> Iterator[str]:
    if config.trigger.name != "instep":
        yield f"Bursts: timed by {config.trigger.name}."
    if not walk.rows:
        yield f"No strides were measured, in a session of {minutes(walk.duration_s)}."
        return
    stimulated = sum(any(row.delivered_ma) for row in walk.rows)
    yield (
        f"Walked {distance_m(walk):.0f} m in {minutes(sum(r.stride_time_s for r in walk.rows))}: "
        f"{len(walk.rows)} strides, {stimulated} of them stimulated."
    )


def _stretches(walk: Walk, config: Config, settings: InForce) -> Iterator[list[str]]:
    """The one whose currents to go on with, and the last, if that is another."""
    if not (last := last_treated(walk.stretches)):
        highest = "Highest currents given: deep {:.3g} mA, superficial {:.3g} mA."
        given = [highest.format(*walk.highest_ma)] * any(walk.highest_ma)
        yield [*given, f"At the end, the burst's settings were: {settings.burst.in_words}."]
        return
    main = walk.suited or last
    yield [
        *stretch_lines(main, config)[:2],
        *burst_lines(main, main.ending, span(main.ending), config.trigger.name),
        currents_line(walk.suited),
    ]
    if last is not main:
        yield [*stretch_lines(last, config)[:2], *_unlike(last, main)]
    if last.settings and (changes := settings.changes_from(last.settings)):
        yield [
            f"Changed after stride {last.rows[-1].stride}, with no result: {'; '.join(changes)}."
        ]


def _unlike(stretch: Stretch, main: Stretch | None) -> Iterator[str]:
    ours, theirs = stretch.settings, main and main.settings
    if main and ours and theirs and (others := ours.changes_from(theirs)):
        yield f"Unlike {span(main.rows)}, those had {'; '.join(others)}."


def _effect(walk: Walk, strides: OffAndOn) -> Iterator[str]:
    if walk.record or not strides.comparable:  # a protocol has results of its own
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
    yield from _unlike(stretch, walk.suited or last_treated(walk.stretches))
    if not within(strides.on, walk.course.last_ceilings_ma):
        yield "Some or all of those strides had more current than the last ceilings allow."


def _notes(walk: Walk) -> str:
    said = [
        f"“{mark.text}”" + f" ({mark.when})" * bool(mark.stride)
        for mark in walk.marks
        if mark.kind == "note"
    ]
    return f"Notes: {'; '.join(said) or 'none'}."


def distance_m(walk: Walk) -> float:
    return sum(row.stride_length_m for row in walk.rows)


def minutes(duration_s: float) -> str:
    whole, seconds = divmod(round(duration_s), 60)
    return f"{whole} min {seconds} s" if whole else f"{seconds} s"
