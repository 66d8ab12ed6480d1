"""How soon each [mishap](safety.md#mishaps) is named, and how often a sound leg raises an alert.
The muscles and the mishaps are always [simulated](simulation.md). It needs the `myoleg` extra.

Each person starts at the thresholds, with a target that does not follow stride length. A dead
channel does nothing from the first stride. An electrode that peels does so after 30 strides, and
keeps 15 % of its effect. A **sound leg** is one with no mishap. It walks 200 strides, with its dead
zones, fatigue and stumbles, and its landing shifts suddenly by 4° on two occasions. These people
were drawn so that they can reach the target. A maximum that is too low brings
[far more false alerts](validation.md#balancing-on-other-legs).

Where a cell holds two results, the first is through `Balancer`, which is given each stride's
angles. The second is through the whole loop, which measures the angles from the sensor's samples.
Only the whole loop can have its sensor on the shank.

- None of the people on the three **simulated legs** was used in tuning the software.
- The **given maps** are 20 legs from
  [another set-up of MyoLeg](validation.md#balancing-on-other-legs). They run through `Balancer`
  only.
- **Real gait** is the [recordings after stroke](validation.md#the-loop-closed-on-real-gait), with
  the mild leg's simulated muscles and no added shifts. These recordings were consulted in tuning.
  For `Balancer`, each recording's own scatter from stride to stride is repeated until it fills 200
  strides. The whole loop plays the recording once, which gives 55 strides (median).

The **seated check** gives a test burst at each channel's maximum.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from benchmarks.common import LEG_NAMES, on_all_cores, parser, print_table
from benchmarks.mishap_walks import Step, at_stride_level, on_real_gait, outfit, through_the_loop
from benchmarks.myoleg import MAPS
from benchmarks.trials import Trial, run, trials
from devices.simulated.walker import Walker
from tuner import Controller
from tuner.config.schema import CHANNELS
from tuner.setup import directions
from tuner.simulation.mishaps import sensor_side

SOUND_STRIDES, FEWEST_REAL_STRIDES = 200, 20


class Mishap(NamedTuple):
    alert: str
    within: int  # strides
    after: int = 0


MISHAPS = {
    "deep_dead": Mishap("deep_no_response", 12),
    "deep_peels": Mishap("deep_no_response", 10, after=30),
    "leads_swapped": Mishap("leads_swapped", 15),
    "side_wrong": Mishap("side_wrong", 20),
    "superficial_dead": Mishap("superficial_no_response", 20),
    "superficial_peels": Mishap("superficial_no_response", 15, after=30),
    "sensor_on_other_foot": Mishap("sensor_on_other_foot", 20),
    "sensor_on_shank": Mishap("sensor_on_shank", 20),
}
COLUMNS = LEG_NAMES | {"given": "Given maps", "real": "Real gait"}
Results = dict[str, object]  # by mishap, and "sound"


class Outcome(NamedTuple):
    named: bool
    strides: int
    rise: float  # of the channel at fault until then, in levels
    misnamed: bool  # another alert came as well, or instead


def outcome(steps: Iterable[Step], name: str) -> Outcome | None:
    """None if the walk ends before the time is up."""
    (alert, within, after), channel = MISHAPS[name], int(name.startswith("superficial"))
    steps = list(islice(steps, after + within))[after:]
    if len(steps) < within:
        return None
    named = [n for n, step in enumerate(steps, 1) if alert in step.alerts]
    levels = [step.levels[channel] for step in steps[: min(named, default=within)]]
    others = any(set(step.alerts) - {alert} for step in steps)
    return Outcome(bool(named), min(named, default=within), max(levels) - levels[0], others)


def alerted(steps: Iterator[Step]) -> bool:
    return any(step.alerts for step in islice(steps, SOUND_STRIDES))


def simulated(seed: int, leg: str, in_the_loop: range) -> tuple[Results, Results]:
    """At stride level, and through the whole loop."""
    results: tuple[Results, Results] = ({}, {})
    for found, walk in zip(results, (at_stride_level, through_the_loop), strict=True):
        if walk is at_stride_level or seed in in_the_loop:
            found["sound"] = alerted(walk(seed, leg, None))
            names = [n for n in MISHAPS if walk is through_the_loop or n != "sensor_on_shank"]
            found |= {name: outcome(walk(seed, leg, name), name) for name in names}
    return results


def real(job: tuple[int, Trial], leg: str) -> tuple[Results, Results]:
    """The recording's scatter at stride level, and its gait through the whole loop."""
    (seed, trial), scattered = job, {}
    strides = run(trial.recording, trial.side).strides
    angles_deg = np.array([(s.sagittal_deg, s.coronal_deg) for s in strides if s.valid])
    if len(angles_deg) >= FEWEST_REAL_STRIDES:
        walk = partial(at_stride_level, seed, leg, variation_deg=angles_deg - angles_deg.mean(0))
        scattered = {"sound": alerted(walk(None))}
        scattered |= {n: outcome(walk(n), n) for n in MISHAPS if n != "sensor_on_shank"}
    walk = partial(on_real_gait, seed, trial, leg)
    long_enough = [
        name
        for name, mishap in MISHAPS.items()
        if mishap.after + mishap.within <= len(strides) and name != "sensor_on_shank"
    ]
    return scattered, {"sound": alerted(walk(None))} | {n: outcome(walk(n), n) for n in long_enough}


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


def print_results(legs: dict[str, list[tuple[Results, Results]]]) -> None:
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
    flags.add_argument("--people", type=int, help="100 by default; thrice as many at stride level")
    flags.add_argument("--first-seed", type=int, default=0)
    flags.add_argument("--legs", nargs="+", choices=COLUMNS)
    options = flags.parse_args()
    first, people = options.first_seed, options.people or (1 if options.quick else 100)
    few = range(first, first + people)
    many = few if options.quick else range(first, first + 3 * people)
    walked, warned = {}, {}
    for leg in options.legs or (("mild", "given", "real") if options.quick else COLUMNS):
        if leg == "real":
            sets = ("foot/stroke_overground", "foot/stroke_treadmill")
            chosen = trials(sets[0], quick=True) if options.quick else trials(*sets)
            walked[leg] = on_all_cores(partial(real, leg="mild"), enumerate(chosen, first))
        elif leg != "given" or MAPS.exists():
            in_the_loop = range(0) if leg == "given" else few
            walked[leg] = on_all_cores(partial(simulated, leg=leg, in_the_loop=in_the_loop), many)
        if leg in LEG_NAMES:
            warned[leg] = on_all_cores(partial(seated, leg=leg), few)
    print_results(walked)
    if warned:
        print_seated(warned)


if __name__ == "__main__":
    main()
