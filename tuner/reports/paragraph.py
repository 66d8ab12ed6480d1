"""A session in one paragraph, for the patient's notes."""

from collections.abc import Iterator

from tuner.balancing.built_in import ADAPTIVE
from tuner.config.schema import CHANNELS, Config
from tuner.control.outputs import Status
from tuner.offline.comparison import difference
from tuner.offline.effect import OffAndOn
from tuner.offline.groups import under
from tuner.offline.summary import Summary, alert_lines, currents_of, headline
from tuner.offline.walks import Walk
from tuner.sessions.reader import day_of

_CHANGES = {
    "sagittal_deg": ("sagittal angle", "°", 1),
    "coronal_deg": ("coronal angle", "°", 1),
    "speed_m_s": ("speed", " m/s", 2),
}


def paragraph(walk: Walk, summary: Summary, strides: OffAndOn) -> str:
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
    else:
        sentences += [*_limits(config, settings), *_walking(walk, summary), *_effect(walk, strides)]
    sentences += alert_lines(walk.alerts) or ["Alerts: none."]
    if faults := stopping_faults(walk):
        sentences.append(f"Stopped by a fault {'once' if faults == 1 else f'{faults} times'}.")
    return " ".join([*sentences, _notes(walk)])


def _equipment(walk: Walk, config: Config) -> Iterator[str]:
    yield f"Devices: {walk.meta.get('source', 'not recorded')}."
    pulses = f"{config.pulse_width_us} µs at {config.pulse_frequency_hz:g} Hz"
    yield f"Pulses: {pulses}{'' if config.stimulator else ' (assumed)'}."
    if walk.stimulated_nobody:
        yield "No person was stimulated."
    if walk.law != ADAPTIVE:
        yield f"Automatic currents were chosen by another law: {walk.law}."


def _limits(config: Config, settings: Status) -> Iterator[str]:
    yield f"Bursts: timed by {config.trigger.name}; {settings.burst.in_words}."
    named = list(zip(CHANNELS, config.channels, settings.ceilings_ma, strict=True))
    thresholds = (f"{name} {channel.threshold_ma:g} mA" for name, channel, _ in named)
    yield f"Thresholds: {', '.join(thresholds)}."
    ceilings = (
        f"{name} {ma:g} mA" + f" (lowered from {channel.max_ma:g})" * (ma < channel.max_ma)
        for name, channel, ma in named
    )
    yield f"Ceilings: {', '.join(ceilings)}."
    if config.calf:
        yield f"Calf: {config.calf.current_ma:g} mA."


def _walking(walk: Walk, summary: Summary) -> Iterator[str]:
    if summary.currents:
        yield str(summary.currents)
    elif any(walk.highest_ma):
        yield "Highest currents given: deep {:.3g} mA, superficial {:.3g} mA.".format(
            *walk.highest_ma
        )
    if not walk.rows:
        yield f"No strides were measured, in a session of {minutes(walk.duration_s)}."
        return
    stimulated = sum(any(row.delivered_ma) for row in walk.rows)
    yield (
        f"Walked {distance_m(walk):.0f} m in {minutes(sum(r.stride_time_s for r in walk.rows))}: "
        f"{len(walk.rows)} strides, {stimulated} of them stimulated."
    )
    if summary.target_deg:
        target_deg = (round(deg, 1) for deg in summary.target_deg)
        yield "Target: {:zg}° sagittal, {:zg}° coronal.".format(*target_deg)
        yield headline(summary)


def _effect(walk: Walk, strides: OffAndOn) -> Iterator[str]:
    if not (strides.comparable and (currents := currents_of(strides.on))):
        return
    changes = []
    for key, (name, unit, digits) in _CHANGES.items():
        value, interval = difference(*strides.estimates(key)).in_figures(digits)
        changes.append(f"{name} {value}{unit} ({interval})")
    at = "{:.3g} and {:.3g} mA".format(*currents.median_ma)
    yield f"Change with stimulation at {at} (95 % interval): {', '.join(changes)}."
    if len(under(strides.on, walk.course.last_ceilings_ma)) < len(strides.on):
        yield "Some or all of those strides had more current than the last ceilings allow."


def _notes(walk: Walk) -> str:
    said = [
        f"“{mark.text}”" + f" (after stride {mark.stride})" * bool(mark.stride)
        for mark in walk.marks
        if mark.kind == "note"
    ]
    return f"Notes: {'; '.join(said) or 'none'}."


def stopping_faults(walk: Walk) -> int:
    """A pause begins with a fault too."""
    kinds = [mark.kind for mark in walk.marks]
    return kinds.count("fault") - kinds.count("resumed")


def distance_m(walk: Walk) -> float:
    return sum(row.stride_length_m for row in walk.rows)


def minutes(duration_s: float) -> str:
    whole, seconds = divmod(round(duration_s), 60)
    return f"{whole} min {seconds} s" if whole else f"{seconds} s"
