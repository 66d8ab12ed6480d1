"""Angles, lengths and the times of events, through `Controller.step` with default settings. Each
error is our value minus the reference. The method was developed on these same recordings.

**One healthy person** has motion capture of both feet, and the strides after the first two are
scored. The rows for toe-off time and foot-strike time are of the events as they are found
afterwards, with the whole stride in view. The "live" rows give how late each event is detected
while it happens. Motion capture takes its zero angle from standing, and we take ours from
mid-stance.

**The whole stride** is scored on that person and on the walks with markers, over the valid strides.
Both pitches are read from motion capture at our own instants, so they leave out the error in the
time of toe-off. The reference lowering time is by the same rule as ours, on the markers' pitch and
from our foot-strike. After stroke there is no reference for any of the three.

**After stroke, on a treadmill**, the only reference for a walk is one mean sagittal angle from
Vicon motion capture. It is the mean over the first 50 foot-strikes, with both feet pooled. It is
taken at foot-strike itself, and its zero comes from a single mid-stance. The recordings start while
the belt is speeding up, and which 50 strides Vicon saw is not known, so three choices of strides
are given.

**The closed walks** end where they began, so their strides should add up to no distance. **The
stair walks** include strides on the flat between flights.
"""

from collections import Counter, defaultdict

import numpy as np

from benchmarks.common import on_all_cores, parser, print_table
from benchmarks.trials import Run, Trial, run, trials
from estimation.gait import EARLY_SWING_SHARE, Array, Stride
from estimation.instep.events import lowering_time_s

BEFORE_CONTACT_S = 0.02


def nearest(times_s: Array, candidates_s: Array) -> Array:
    return candidates_s[np.abs(np.subtract.outer(times_s, candidates_s)).argmin(axis=1)]


def referenced(trial: Trial, strides: list[Stride]) -> list[Stride]:
    """The strides after the first two that have a reference contact."""
    contacts_s = trial.events_s("initial_contact")
    return [stride for stride in strides[2:] if np.abs(contacts_s - stride.contact_s).min() < 0.2]


def optical_errors(trial: Trial) -> dict[str, Array]:
    result, optical = run(trial.recording, trial.side), trial.table("angles.csv.gz")
    strides = referenced(trial, result.strides)

    def ours(name: str) -> Array:
        return np.array([getattr(stride, name) for stride in strides])

    def at(name: str, times_s: Array) -> Array:
        return np.interp(times_s, optical["time_s"], optical[name])

    before_s = ours("contact_s") - BEFORE_CONTACT_S
    contacts_s = nearest(ours("contact_s"), trial.events_s("initial_contact"))
    toe_offs_s = trial.events_s("toe_off")
    toe_offs_s = toe_offs_s[toe_offs_s > result.strides[1].contact_s]
    ends_s = np.array([stride.curves.time_s[[0, -1]] for stride in strides])
    length_m = np.hypot(*(np.diff(at(name, ends_s))[:, 0] for name in ("heel_x_m", "heel_y_m")))
    found_s = np.array([stride.toe_off_s for stride in result.strides])
    return {
        "Sagittal, at the same instant (°)": ours("sagittal_deg") - at("pitch_deg", before_s),
        "Sagittal, 20 ms before the reference foot-strike (°)": ours("sagittal_deg")
        - at("pitch_deg", contacts_s - BEFORE_CONTACT_S),
        "Stride length (%)": 100 * (ours("stride_length_m") / length_m - 1),
        "Toe-off time (ms)": 1e3 * (nearest(toe_offs_s, found_s) - toe_offs_s),
        "Foot-strike time (ms)": 1e3 * (ours("contact_s") - contacts_s),
        "Live toe-off, delay (ms)": delay_ms(result, result.phases == "toe_off", toe_offs_s),
        "Live foot-strike, delay (ms)": delay_ms(result, result.phases == "contact", contacts_s),
        "Current starts, before toe-off (ms)": -delay_ms(result, result.on, toe_offs_s),
    }


def delay_ms(result: Run, flags: np.ndarray, events_s: Array) -> Array:
    return 1e3 * (nearest(events_s, result.starts_s(flags)) - events_s)


def spread(errors: Array) -> list[str]:
    return [f"{errors.mean():.2f} ± {errors.std():.2f}", f"{np.sqrt(np.mean(errors**2)):.2f}"]


def print_optical() -> None:
    left, right = (optical_errors(trial) for trial in trials("foot/optical"))
    print_table(
        ("Error", "Left: mean ± SD", "RMS", "Right: mean ± SD", "RMS"),
        [(name, *spread(left[name]), *spread(right[name])) for name in left],
        "**One healthy person.**",
    )
    leads_ms = np.concatenate(
        [foot["Current starts, before toe-off (ms)"] for foot in (left, right)]
    )
    print(f"Current starts before toe-off in {(leads_ms > 0).sum()} of {len(leads_ms)} strides.\n")


def whole_stride_errors(trial: Trial) -> Array:
    """A row for each stride: both pitches, then the lowering in ms. NaN where a marker hid."""
    markers = trial.table("angles.csv.gz")
    about_travel = "pitch_travel_deg" in (markers.dtype.names or ())
    time_s = markers["time_s"]
    pitch_deg = markers["pitch_travel_deg" if about_travel else "pitch_deg"]
    errors = []
    for s in run(trial.recording, trial.side).strides:
        if s.valid and s.mid_stance_s <= time_s[-1]:
            early_s = s.toe_off_s + EARLY_SWING_SHARE * s.swing_time_s
            *swing_deg, at_deg = np.interp((s.toe_off_s, early_s, s.contact_s), time_s, pitch_deg)
            seen = np.isfinite(pitch_deg[(time_s >= s.contact_s) & (time_s <= s.mid_stance_s)])
            lowering_s = np.nan
            if np.isfinite(at_deg) and seen.all():
                lowering_s = lowering_time_s(time_s, pitch_deg, s.contact_s, at_deg)
            ours = (s.toe_off_pitch_deg, s.early_swing_pitch_deg, s.lowering_time_s)
            errors.append(np.subtract(ours, (*swing_deg, lowering_s)) * (1, 1, 1e3))
    return np.reshape(errors, (-1, 3))


def print_whole_stride() -> None:
    sets = defaultdict(list)
    for trial in trials("foot/optical", "foot/markers"):
        name = trial.folder.parent.name
        if name == "markers":
            name += f"/{trial.folder.name.split('_')[0]}"
        sets[name].append(whole_stride_errors(trial))

    def cell(errors: Array) -> str:
        known = errors[np.isfinite(errors)]
        return f"{spread(known)[0]} ({len(known)})" if len(known) else "–"

    print_table(
        ("Set", "Pitch at toe-off (°)", "Pitch in early swing (°)", "Lowering time (ms)"),
        [(f"`{name}`", *map(cell, np.vstack(errors).T)) for name, errors in sets.items()],
        "**The whole stride.** The mean error ± SD, and then the number of strides.",
    )


def usual_stride(trial: Trial) -> Array:
    """The medians of speed, both pitches and the lowering in ms, then the share that has one."""
    valid = [s for s in run(trial.recording, trial.side).strides if s.valid]
    if not valid:
        return np.full(5, np.nan)
    rows = [(s.speed_m_s, s.toe_off_pitch_deg, s.early_swing_pitch_deg) for s in valid]
    lowered_ms = [1e3 * s.lowering_time_s for s in valid if np.isfinite(s.lowering_time_s)]
    median_ms = np.median(lowered_ms or [np.nan])
    return np.array([*np.median(rows, axis=0), median_ms, 100 * len(lowered_ms) / len(valid)])


def print_usual_strides(quick: bool) -> None:
    def feet(*names: str) -> Array:
        chosen = trials(*(f"foot/{name}" for name in names), quick=quick)
        table = np.array(list(on_all_cores(usual_stride, chosen)))
        return table[np.isfinite(table[:, 0])]

    def cell(values: Array) -> str:
        known = values[np.isfinite(values)]
        middle, low, high = np.percentile(known if len(known) else [np.nan], (50, 10, 90))
        return f"{middle:z.0f} ({low:z.0f} to {high:z.0f})" if len(known) else "–"

    stroke = feet("stroke_overground", "stroke_treadmill", "stroke_hard")
    pace = np.digitize(stroke[:, 0], (0.5, 0.8))
    groups = {
        "Healthy": feet("optical", "markers", "brisk", "healthy_treadmill"),
        "After stroke, over 0.8 m/s": stroke[pace == 2],
        "After stroke, 0.5 to 0.8 m/s": stroke[pace == 1],
        "After stroke, under 0.5 m/s": stroke[pace == 0],
    }
    measures = ("Toe-off (°)", "Early swing (°)", "Lowering time (ms)", "Landed toes up (%)")
    print_table(
        ("Group", "Recordings", *measures),
        [(name, len(rows), *map(cell, rows.T[1:])) for name, rows in groups.items()],
        "**What those measures are in unstimulated feet.** The median recording, and then the "
        "10th to 90th percentile. The people after stroke were not chosen for drop foot.",
    )


def treadmill_errors_deg(trial: Trial) -> list[float]:
    """Mean angle minus the Vicon mean, for each way of choosing the strides and the instant."""
    errors_deg = []
    for before_contact_s in (BEFORE_CONTACT_S, 0.0):
        strides = run(trial.recording, trial.side, before_contact_s).strides
        usual_m_s = np.median([stride.speed_m_s for stride in strides])
        valid = [stride for stride in strides if stride.valid]
        at_speed = [stride for stride in valid if stride.speed_m_s > 0.8 * usual_m_s]
        for chosen in (valid[:50], at_speed[:50], valid):
            mean_deg = np.mean([stride.sagittal_deg for stride in chosen])
            errors_deg.append(mean_deg - trial.meta["vicon_mean_foot_strike_angle_deg"])
    return errors_deg


def print_treadmill(quick: bool) -> None:
    chosen, feet = trials("foot/stroke_treadmill", quick=quick), defaultdict(list)
    for trial, errors_deg in zip(chosen, on_all_cores(treadmill_errors_deg, chosen), strict=True):
        feet[trial.folder.name.rsplit("_", 1)[0]].append(errors_deg)
    walks = {walk: np.mean(both, axis=0) for walk, both in feet.items()}
    table = np.array(list(walks.values()))
    cells = [f"{np.abs(column).mean():.2f}° ({column.mean():+.2f}°)" for column in table.T]
    names = ("The first 50 valid", "The first 50 with the belt at speed", "All valid")
    print_table(
        ("Our strides", "Our angle 20 ms before foot-strike", "Our angle at foot-strike"),
        zip(names, cells[:3], cells[3:], strict=True),
        f"**After stroke, on a treadmill.** The mean absolute error over {len(walks)} walks, and "
        "then the mean signed error.",
    )
    people = defaultdict(list)
    for walk, errors_deg in walks.items():
        people[walk.split("_")[0]].append(f"{errors_deg[4]:+.1f}")
    print_table(
        ("Person", *people),
        [("Each walk (°)", *map(", ".join, people.values()))],
        "**The error of each of those walks**, at foot-strike and with the belt at speed.",
    )


def closure_percent(trial: Trial) -> float:
    strides = run(trial.recording, trial.side).strides
    miss_m = np.linalg.norm(np.sum([stride.travel_m for stride in strides], axis=0))
    return float(100 * miss_m / sum(stride.stride_length_m for stride in strides))


def stairs_row(trial: Trial) -> list[object]:
    result = run(trial.recording, trial.side)
    mid_swings_s = np.array([(s.toe_off_s + s.contact_s) / 2 for s in result.strides])
    reasons = Counter(stride.reason or "valid" for stride in result.strides)
    return [
        trial.folder.name,
        len(result.strides),
        int(result.on_at(mid_swings_s).sum()),
        ", ".join(f"{count} {reason}" for reason, count in reasons.most_common()),
        f"{max(abs(s.travel_m[2]) for s in result.strides if s.valid):.2f} m",
    ]


def main() -> None:
    quick = parser(__doc__).parse_args().quick
    print_optical()
    print_whole_stride()
    print_usual_strides(quick)
    print_treadmill(quick)
    closed = trials("foot/closed_loop", quick=quick)
    print_table(
        ("Walk", "Distance left over, as a share of the walk's length"),
        [(trial.folder.name, f"{closure_percent(trial):.2f} %") for trial in closed],
        "**Closed walks.**",
    )
    print_table(
        ("Walk", "Strides", "Stimulated", "Marked as", "Largest change of height left valid"),
        map(stairs_row, trials("foot/stairs", quick=quick)),
        "**Stairs.**",
    )


if __name__ == "__main__":
    main()
