"""The page to take away: one stretch's settings, in the terms of a fixed two-channel stimulator."""

from collections.abc import Sequence

import numpy as np

from devices.errors import InputError
from tuner.config.schema import Config
from tuner.offline.summary import (
    last_treated,
    mean_deg,
    mean_target_deg,
    median,
    missed,
    peaks,
    with_bursts,
)
from tuner.offline.walks import Walk
from tuner.reports.templates import filled
from tuner.sessions.reader import day_of
from tuner.sessions.stretches import Currents, Stretch, span, within
from tuner.sessions.strides import StrideRecord, column
from tuner.text.words import foot

_TRIGGERS = {
    "instep": "Heel rise to heel strike, found by a sensor on the shoe",
    "heel-switch": "Heel rise to heel strike, by a switch under the heel",
    "hand-switch": "A switch in the hand",
}


def render(walk: Walk, stride: int | None = None) -> str:
    """Of the stretch that holds `stride`, or else of that of the settled currents."""
    config, stretch, currents = _chosen(walk, stride)
    rows, ceilings_ma = currents.rows, walk.course.last_ceilings_ma
    return filled(
        "handout.html",
        title=f"Stimulation settings: {walk.person or 'person not named'}, {walk.side} foot",
        day=day_of(walk.began),
        practice=walk.stimulated_nobody,
        devices=walk.meta.get("source", "not recorded"),
        cautions=_cautions(walk, config, stretch, currents),
        channels={
            "Current": [f"{ma:.3g} mA" for ma in currents.median_ma],
            "The foot first moved at": [f"{c.threshold_ma:g} mA" for c in config.channels],
            "Never above": [f"{ma:g} mA" for ma in ceilings_ma],
        },
        places=[channel.electrodes for channel in config.channels],
        timing=_timing(config, stretch, rows),
        result=(
            f"With these, {span(rows)} ({stretch.mode_in_words}) landed with "
            f"{foot(mean_deg(rows))}, at {column(rows, 'speed_m_s').mean():.2f} m/s. "
            f"The target was {foot(mean_target_deg(rows))}. The timing was found at that speed."
        ),
    )


def _chosen(walk: Walk, stride: int | None) -> tuple[Config, Stretch, Currents]:
    if not (walk.config and walk.walked):
        raise InputError(f"{walk.name} is no walk with stimulation. Give a session of `tuner run`.")
    if not walk.config.trigger.instep:
        raise InputError(
            f"{walk.name} has no strides, as no sensor was on the instep. "
            "Take its currents from `tuner report`."
        )
    if stride is not None and not 1 <= stride <= len(walk.rows):
        raise InputError(f"{walk.name} has {len(walk.rows)} strides. Give --stride one of them.")
    stretch = walk.suited if stride is None else walk.stretch_of(walk.rows[stride - 1])
    if not (stretch and (currents := stretch.currents) and currents.settled):
        where = (
            f" in {stretch.label}"
            if stretch and stride
            else " that suit its last settings and ceilings"
        )
        cure = "Choose another --stride" if stride else "Walk 20 strides without changing anything"
        raise InputError(f"No currents settled in {walk.name}{where}. {cure}.")
    if not within(currents.rows, walk.course.last_ceilings_ma):
        raise InputError(
            f"In {stretch.label}, the currents were above a ceiling that was lowered afterwards. "
            "Choose a later --stride."
        )
    return walk.config, stretch, currents


def _cautions(walk: Walk, config: Config, stretch: Stretch, currents: Currents) -> list[str]:
    cautions, rows = [], currents.rows
    if (last := last_treated(walk.stretches)) and last.kind != stretch.kind:
        cautions.append(
            f"The walk ended with other settings or currents: {last.label}, at "
            f"{Currents(last.ending)}. Check which are meant."
        )
    if how := missed(rows):
        cautions.append(f"These settings missed the target: the foot landed {how}.")
    at_the_end = walk.course.last_settings
    if at_the_end and stretch.settings and (changes := at_the_end.changes_from(stretch.settings)):
        cautions.append(f"Changed afterwards: {'; '.join(changes)}.")
    if higher := peaks(rows):
        cautions.append(
            f"Early in each swing the current went up to {higher}. A fixed "
            "stimulator does not do that, so check that the toes clear the floor."
        )
    if config.calf:
        cautions.append("The calf was stimulated too, on a third channel, which is not shown here.")
    if any(line.startswith(("ALERT", "ALARM", "Pulses")) for line in walk.troubles):
        cautions.append("This walk had an alarm, an alert or lost pulses. Read its report first.")
    return cautions


def _timing(config: Config, stretch: Stretch, rows: Sequence[StrideRecord]) -> dict[str, str]:
    """As it was given, where the session holds that, and else as it was set."""
    assert stretch.settings
    burst, name = stretch.settings.burst, config.trigger.name
    delay_s, rise_s, extension_s = burst.delay_s, burst.rise_s, burst.extension_s
    if given := with_bursts(rows):
        rise_s, extension_s = median(given, "rise_s"), median(given, "extension_s")
        if name == "instep":
            began_s = column(given, "toe_off_s") - column(given, "lead_s")
            delay_s = float(np.median(began_s - column(given, "heel_off_s")))
    return {
        "Pulse width": f"{config.pulse_width_us} µs in each phase",
        "Frequency": f"{config.pulse_frequency_hz:g} Hz",
        "Waveform": "Symmetrical biphasic",
        "Trigger": _TRIGGERS.get(name, f"By the sensor, as {name}"),
        "Delay after the trigger": _in_ms(delay_s),
        "Rising ramp": _in_ms(rise_s),
        "Extension after heel strike": _in_ms(extension_s),
        "Falling ramp": _in_ms(burst.fall_s),
        "Time-out": _in_ms(config.safety.longest_burst_s),
    }


def _in_ms(time_s: float) -> str:
    return f"{10 * round(100 * max(time_s, 0.0))} ms"
