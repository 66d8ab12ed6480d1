"""How soon each [mishap](safety.md#mishaps) is named, and how often a sound leg raises an alert.
The muscles and the mishaps are always [simulated](simulation.md). It needs the `myoleg` extra.

A dead channel does nothing from the first stride, and leads are swapped after the set-up. An
electrode that peels does so after 30 strides, and keeps 15 % of its effect. One that fades loses
90 % over the next 40. A **sound leg** is one with no mishap. It walks 200 strides, with its dead
zones, fatigue and stumbles, and its landing shifts suddenly by 4° on two occasions. These people
were drawn so that they can reach the target. Low maxima have
[a table of their own](#a-target-out-of-reach).

Where a cell holds two results, the first is with [the set-up's file](#with-and-without-the-set-up),
and the second is without `seated`, from the thresholds. Where there are samples, the first has the
[learnt burst](#the-shape-of-the-burst) and the second has the trapezoid.

- The three **simulated legs** and the [**given maps**](#balancing-on-other-legs) run through
  `Balancer`, which is given each stride's angles. None of the simulated people was used in tuning.
- The **whole loop** measures the angles from the sensor's samples, on the three legs in turn. Only
  it can have its sensor on the shank.
- **Real gait** is the [recordings after stroke](validation.md#the-loop-closed-on-real-gait), played
  once through the whole loop, which gives 55 strides (median). They have the mild leg's simulated
  muscles and no added shifts, and were consulted in tuning. The set-up's file has `at_stride_m`, at
  the walk's mean stride length. No other walk here follows stride length.

The **seated check** gives a test burst at each channel's maximum.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from benchmarks.common import LEG_NAMES, on_all_cores, parser, print_table
from benchmarks.mishap_walks import (
    FADES,
    Step,
    at_stride_level,
    on_real_gait,
    outfit,
    through_the_loop,
)
from benchmarks.myoleg import MAPS
from benchmarks.set_up import RESTING_STRIDES
from benchmarks.trials import Trial, run, trials
from devices.simulated.walker import Walker
from tuner import Controller
from tuner.config.schema import CHANNELS, STRIDE_M
from tuner.setup import directions
from tuner.simulation.mishaps import sensor_side

SOUND_STRIDES = 200


class Mishap(NamedTuple):
    alert: str
    within: int  # strides
    after: int = 0


MISHAPS = {
    "deep_dead": Mishap("deep_no_response", 12),
    "deep_peels": Mishap("deep_no_response", 10, after=30),
    FADES: Mishap("deep_no_response", 45, after=30),
    "leads_swapped": Mishap("leads_swapped", 15),
    "side_wrong": Mishap("side_wrong", 20),
    "superficial_dead": Mishap("superficial_no_response", 20),
    "superficial_peels": Mishap("superficial_no_response", 15, after=30),
    "sensor_on_other_foot": Mishap("sensor_on_other_foot", 20),
    "sensor_on_shank": Mishap("sensor_on_shank", 20),
}
COLUMNS = LEG_NAMES | {"given": "Given maps", "loop": "Whole loop", "real": "Real gait"}
Results = dict[str, object]  # by mishap, and "sound"


class Outcome(NamedTuple):
    named: bool
    strides: int
    rise: float  # of the channel at fault until then, in levels
    misnamed: bool  # another alert came as well, or instead


def outcome(steps: Iterable[Step], name: str) -> Outcome | None:
    """None if the walk ends before the time is up."""
    (alert, within, after), channel = MISHAPS[name], int(name.startswith("superficial"))
    levels, others = [], False
    for step in islice(steps, after, after + within):
        levels.append(step.levels[channel])
        others |= bool(set(step.alerts) - {alert})
        if (named := alert in step.alerts) or len(levels) == within:
            return Outcome(named, len(levels), max(levels) - levels[0], others)
    return None


def alerted(steps: Iterator[Step]) -> bool:
    return any(step.alerts for step in islice(steps, SOUND_STRIDES))


def each_mishap(walk: Callable[[str | None], Iterator[Step]], names: Iterable[str]) -> Results:
    return {"sound": alerted(walk(None))} | {name: outcome(walk(name), name) for name in names}


def simulated(seed: int, leg: str) -> list[Results]:
    """With the set-up's file, and without."""
    walk, names = at_stride_level, [name for name in MISHAPS if name != "sensor_on_shank"]
    if leg == "loop":
        walk, leg = through_the_loop, list(LEG_NAMES)[seed % len(LEG_NAMES)]
        names = [name for name in MISHAPS if name != FADES]
    return [each_mishap(partial(walk, seed, leg, set_up=it), names) for it in (True, False)]


def real(job: tuple[int, Trial]) -> list[Results]:
    seed, trial = job
    lengths_m = [s.stride_length_m for s in run(trial.recording, trial.side).strides if s.valid]
    names = [
        name
        for name, mishap in MISHAPS.items()
        if RESTING_STRIDES + mishap.after + mishap.within <= len(lengths_m)
        and name not in ("sensor_on_shank", FADES)
    ]
    walk = partial(on_real_gait, seed, trial, "mild")
    at_m = float(np.clip(np.mean(lengths_m or [0.8]), *STRIDE_M))
    return [each_mishap(partial(walk, set_up=True, at_m=at_m), names), each_mishap(walk, names)]


def seated(seed: int, leg: str) -> dict[str | None, bool]:
    """Whether the set-up warns, after a test burst at each channel's maximum."""
    warned = {}
    for mishap in (None, "leads_swapped", "side_wrong", "deep_dead", "superficial_dead"):
        person, config = outfit(seed, leg, mishap)
        tilts = {}
        for name, channel in zip(CHANNELS, config.channels, strict=True):
            at_most = channel.model_copy(update={"start_ma": channel.max_ma})
            controller = Controller(config.model_copy(update={name: at_most}))
            walker = Walker(person, sensor_side(config), seed)
            walker.standing, currents_ma = True, (0.0, 0.0)
            controller.manual(walking=False)
            controller.set_amplitude(CHANNELS[name == CHANNELS[0]], 0.0)
            while not controller.status().tests_done:
                time_s, acc, gyr = walker.step(*currents_ma)
                output = controller.step(time_s, acc, gyr)
                currents_ma = (output.deep_ma, output.superficial_ma)
                if time_s > 1:
                    controller.test_burst()
            tilts[name] = controller.status().test_tilt
        warned[mishap] = bool(directions.warnings(config.side, tilts))
    return warned


def share(flags: list[bool]) -> str:
    return f"{100 * np.mean(flags):.0f} %"


def print_results(legs: dict[str, list[list[Results]]]) -> None:
    def cells(name: str, measure: Callable[[list], object]) -> Iterator[str]:
        for results in legs.values():
            both = (
                [each[name] for each in column if each.get(name) is not None]
                for column in zip(*results, strict=True)
            )
            yield ", ".join(str(measure(found)) for found in both if found)

    def rows(measure: Callable[[list[Outcome]], object]) -> list[tuple[object, ...]]:
        return [(f"`{name}`", *cells(name, measure)) for name in MISHAPS]

    names = [COLUMNS[leg] for leg in legs]
    named = rows(lambda found: share([o.named for o in found]))
    rises = cells("deep_peels", lambda found: f"{np.median([o.rise for o in found]):.2f}")
    print_table(
        ("Mishap", "Within (strides)", *names),
        [
            *((row[0], m.within, *row[1:]) for row, m in zip(named, MISHAPS.values(), strict=True)),
            ("Rise of the deep level from a peel to its alert, median", "", *rises),
            ("Sound legs with an alert", "", *cells("sound", lambda c: f"{sum(c)} of {len(c)}")),
        ],
        "**The share of walks in which the mishap is named in time.**",
    )
    print_table(
        ("Mishap", *names),
        rows(lambda found: f"{np.median([o.strides for o in found]):g}"),
        "**Strides until it is named**, median. A walk that misses it counts as the limit.",
    )
    print_table(
        ("Mishap", *names),
        rows(lambda found: share([o.misnamed for o in found])),
        "**The share of walks with another alert**, as well or instead.",
    )
    print_table(("Mishap", *names), rows(len), "**The number of walks** behind those figures.")


def print_seated(legs: dict[str, list[dict[str | None, bool]]]) -> None:
    columns = list(legs.values())
    print_table(
        ("Mishap", *(COLUMNS[leg] for leg in legs)),
        [
            (f"`{m}`" if m else "None", *(share([each[m] for each in c]) for c in columns))
            for m in columns[0][0]
        ],
        f"**The seated check.** The share of {len(columns[0])} people of whom the set-up warns.",
    )


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--people", type=int, help="120 by default; 48 through the whole loop")
    flags.add_argument("--first-seed", type=int, default=0)
    flags.add_argument("--legs", nargs="+", choices=COLUMNS)
    options = flags.parse_args()
    first, people = options.first_seed, options.people or (1 if options.quick else 120)
    many, few = range(first, first + people), range(first, first + max(2 * people // 5, 1))
    walked, warned = {}, {}
    for leg in options.legs or (("mild", "given", "loop", "real") if options.quick else COLUMNS):
        if leg == "real":
            sets = ("foot/stroke_overground", "foot/stroke_treadmill")
            chosen = trials(sets[0], quick=True) if options.quick else trials(*sets)
            walked[leg] = on_all_cores(real, enumerate(chosen, first))
        elif leg != "given" or MAPS.exists():
            walked[leg] = on_all_cores(partial(simulated, leg=leg), few if leg == "loop" else many)
        if leg in LEG_NAMES:
            warned[leg] = on_all_cores(partial(seated, leg=leg), few)
    print_results(walked)
    if warned:
        print_seated(warned)


if __name__ == "__main__":
    main()
