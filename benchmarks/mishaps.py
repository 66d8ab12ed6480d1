"""How soon each mishap is named, and how often a sound leg raises an alert.

Each person starts at threshold; an electrode peels after 30 strides. A sound leg walks 200 strides
and shifts twice by 4°. It needs the `myoleg` extra, and takes about an hour on two cores.
"""

import argparse
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from benchmarks.common import on_all_cores, print_table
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
    return f"{np.mean(flags):.0%}" if flags else ""


def print_results(columns: dict[str, list[Results]]) -> None:
    def outcomes(name: str) -> list[list[Outcome]]:
        return [[each[name] for each in column if each.get(name)] for column in columns.values()]

    rows: list[tuple[object, ...]] = [
        (f"`{name}`, in {mishap.within}", *(share([o.named for o in c]) for c in outcomes(name)))
        for name, mishap in MISHAPS.items()
    ]
    peels = outcomes("deep_peels")
    rows.append(("Rise at a deep peel", *(f"{np.median([o.rise for o in c]):.2f}" for c in peels)))
    sound = [[each["sound"] for each in column if each] for column in columns.values()]
    rows.append(("Sound legs with an alert", *(f"{sum(c)} of {len(c)}" for c in sound)))
    for name in MISHAPS:
        cells = (
            f"{len(c)}, {np.median([o.strides for o in c]):g}, {share([o.misnamed for o in c])}"
            if c
            else ""
            for c in outcomes(name)
        )
        rows.append((f"`{name}`: walks, median stride, another alert", *cells))
    print_table(("", *columns), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=100, help="thrice as many at stride level")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--legs", nargs="+", default=["mild", "wide", "myoleg", "given", "real"])
    options = parser.parse_args()
    first, people = options.first_seed, options.people
    few, many = range(first, first + people), range(first, first + 3 * people)
    for leg in options.legs:
        if leg == "real":
            chosen = list(
                enumerate(trials("foot/stroke_overground", "foot/stroke_treadmill"), first)
            )
            results = on_all_cores(partial(real, leg="mild"), chosen)
        elif leg != "given" or MAPS.exists():
            in_the_loop = range(0) if leg == "given" else few
            results = on_all_cores(partial(simulated, leg=leg, in_the_loop=in_the_loop), many)
        else:
            continue
        names = (f"{leg}, `Balancer`", f"{leg}, whole loop")
        print_results(
            {n: c for n, c in zip(names, zip(*results, strict=True), strict=True) if any(c)}
        )
        if leg not in ("real", "given"):
            warned = on_all_cores(partial(seated, leg=leg), few)
            rows = [(m or "none", share([each[m] for each in warned])) for m in warned[0]]
            print_table((f"{leg}, seated", "The set-up warns"), rows)


if __name__ == "__main__":
    main()
