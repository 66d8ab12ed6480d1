"""One person's visits side by side."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from tuner.config.schema import CHANNELS
from tuner.offline.comparison import FEWEST_STRIDES, MEASURES, estimate
from tuner.offline.effect import SHOWN, OffAndOn, off_and_on
from tuner.offline.walks import Walk
from tuner.reports.drawing import BLUE, GREY, ORANGE, legend, new_figure
from tuner.reports.off_on import label, mean_with_interval
from tuner.reports.paragraph import distance_m
from tuner.sessions import timed_walks
from tuner.sessions.reader import day_of
from tuner.sessions.stretches import Currents
from tuner.sessions.strides import StrideRecord, column

_TABULATED = ("sagittal_deg", "coronal_deg", "speed_m_s")


class Visit(NamedTuple):
    walk: Walk
    strides: OffAndOn

    @classmethod
    def of(cls, walk: Walk) -> "Visit":
        return cls(walk, off_and_on(walk))

    @property
    def timed(self) -> tuple[timed_walks.Speed | None, timed_walks.Speed | None]:
        return timed_walks.off_and_on(self.walk.course.timed_walks)

    @property
    def currents(self) -> Currents | None:
        return self.walk.suited.currents if self.walk.suited else None


def columns(visits: Sequence[Visit]) -> list[str]:
    timed = ["Timed walk (m/s)"] * _any_timed(visits)
    rest = ["Settled (mA)", "Thresholds (mA)", "Ceilings (mA)", "Walked", "Alerts"]
    return ["No.", "Day", *timed, *map(_heading, _TABULATED), *rest]


def _heading(key: str) -> str:
    return label(key).replace(" at landing", "")


def _any_timed(visits: Sequence[Visit]) -> bool:
    return any(any(visit.timed) for visit in visits)


def timed(visits: Sequence[Visit]) -> list[str]:
    """The latest timed speed against the first, and against the one before it."""
    sentences = []
    for side, name in enumerate(("without", "with")):
        found = [(n, speed) for n, v in enumerate(visits, 1) if (speed := v.timed[side])]
        for number, speed in dict(found[:-1][:1] + found[:-1][-1:]).items():
            last, now = found[-1]
            change = timed_walks.judged(speed.m_s, now.m_s, timed_walks.BETWEEN_VISITS_M_S)
            sentences.append(
                f"Timed {name} stimulation, {now.m_s:.2f} m/s in session {last} against "
                f"{speed.m_s:.2f} in session {number}: {change}."
            )
    return sentences


def table(visits: Sequence[Visit]) -> list[list[str]]:
    with_timed = _any_timed(visits)
    return [[str(n), *_cells(visit, with_timed)] for n, visit in enumerate(visits, 1)]


def _cells(visit: Visit, with_timed: bool) -> Iterator[str]:
    walk, strides = visit
    yield day_of(walk.began)
    if with_timed:
        yield " → ".join(f"{speed.m_s:.2f}" if speed else "–" for speed in visit.timed)
    for key in _TABULATED:
        yield " → ".join(_mean(rows, key) for rows in (strides.off, strides.on))
    currents = visit.currents
    yield _both(currents.median_ma) + " *" * (not currents.settled) if currents else "–"
    yield _both([each.threshold_ma for each in walk.config.channels]) if walk.config else "–"
    yield _both(walk.course.last_settings.ceilings_ma) if walk.course.last_settings else "–"
    yield f"{distance_m(walk):.0f} m"
    yield str(len(walk.troubles) or "none")


def _mean(rows: Sequence[StrideRecord], key: str) -> str:
    enough = len(rows) >= FEWEST_STRIDES
    return f"{column(rows, key).mean():z.{MEASURES[key][1]}f}" if enough else "–"


def _both(currents_ma: Sequence[float]) -> str:
    return ", ".join(f"{current_ma:.3g}" for current_ma in currents_ma)


def cautions(visits: Sequence[Visit]) -> list[str]:
    """What differs between the visits, other than the person."""
    walks = [visit.walk for visit in visits]
    pulses = [w.config and (w.config.pulse_width_us, w.config.pulse_frequency_hz) for w in walks]
    unlike: dict[str, Sequence[object]] = {
        "have their angles in another frame, so do not compare them": [w.frame for w in walks],
        "used another pulse width or frequency, so do not compare their currents": pulses,
        "were measured by another release, which may account for small differences": [
            walk.method for walk in walks
        ],
    }
    sentences = []
    for words, values in unlike.items():
        if others := [str(n) for n, value in enumerate(values, 1) if value != values[-1]]:
            sentences.append(f"Unlike the latest, these sessions {words}: {', '.join(others)}.")
    if nobody := [str(n) for n, walk in enumerate(walks, 1) if walk.stimulated_nobody]:
        sentences.append(f"No person was stimulated in these sessions: {', '.join(nobody)}.")
    return sentences


def figures(visits: Sequence[Visit]) -> list[Figure]:
    """The angles and the deep current, then the pace and the superficial one."""
    drawn = [new_figure(2.15), new_figure(1.9)]
    for channel, (figure, keys) in enumerate(zip(drawn, (SHOWN[:3], SHOWN[3:]), strict=True)):
        panels = figure.subplots(1, 4, sharex=True)
        for axes, key in zip(panels, keys, strict=False):
            _measure(axes, visits, key)
        _current(panels[-1], visits, channel)
        for axes in panels:
            axes.set_xlim(0.5, len(visits) + 0.5)
            axes.locator_params(axis="x", integer=True, nbins=6)
            axes.locator_params(axis="y", nbins=4)
            axes.set_xlabel("Session" if channel else "")
    legend(drawn[0], *drawn[0].axes, *drawn[1].axes)
    return drawn


def _measure(axes: Any, visits: Sequence[Visit], key: str) -> None:
    for side, (name, style, colour) in enumerate((("off", "s--", GREY), ("on", "o-", BLUE))):
        each = (visit.strides.on if side else visit.strides.off for visit in visits)
        found = {
            number + 0.1 * side - 0.05: estimate(column(rows, key))
            for number, rows in enumerate(each, 1)
            if len(rows) >= FEWEST_STRIDES
        }
        if found:
            mean_with_interval(axes, [*found], [*found.values()], style, color=colour, label=name)
    if key.endswith("al_deg"):
        aimed = {n: v.strides.on for n, v in enumerate(visits, 1) if v.strides.on}
        targets_deg = [column(rows, f"target_{key}").mean() for rows in aimed.values()]
        axes.plot([*aimed], targets_deg, "_", color="black", ms=14, label="target")
    if key == "speed_m_s":
        for side, (name, colour) in enumerate((("off", GREY), ("on", BLUE))):
            speeds = {n: s.m_s for n, v in enumerate(visits, 1) if (s := v.timed[side])}
            if speeds:
                axes.plot([*speeds], [*speeds.values()], "x", color=colour, label=f"timed, {name}")
    axes.set_title(_heading(key))


def _current(axes: Any, visits: Sequence[Visit], channel: int) -> None:
    nan = float("nan")
    walks = [visit.walk for visit in visits]
    lines = {
        ("ceiling", "v--", ORANGE): [
            w.course.last_settings.ceilings_ma[channel] if w.course.last_settings else nan
            for w in walks
        ],
        ("settled current", "D-", BLUE): [
            v.currents.median_ma[channel] if v.currents else nan for v in visits
        ],
        ("threshold", "^:", GREY): [
            w.config.channels[channel].threshold_ma if w.config else nan for w in walks
        ],
    }
    for (name, style, colour), currents_ma in lines.items():
        numbers = range(1, len(visits) + 1)
        axes.plot(numbers, currents_ma, style, color=colour, ms=3.5, lw=1.1, label=name)
    axes.set(title=f"{CHANNELS[channel].capitalize()} (mA)", ylim=(0, None))
