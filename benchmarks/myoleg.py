"""The law on legs that it does not model: MyoLeg, and the wide built-in leg.

Each person starts at threshold and walks 150 strides. The error is the noise-free response minus
the target. It needs the `myoleg` extra, and takes about forty minutes on two cores.
"""

import argparse
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from itertools import product
from random import Random

import numpy as np
from scipy.interpolate import RectBivariateSpline

from benchmarks.balancing import CONFIG, TARGET_DEG, integral_law
from benchmarks.common import on_all_cores, print_table, settled_at, stride_percentile
from benchmarks.pulsed import Pulses, pulsed_response
from benchmarks.trials import DATA
from devices.simulated.ankle import Pair
from devices.simulated.myoleg.leg import MyoLeg
from devices.simulated.person import Person
from devices.simulated.reaching import currents_for
from devices.simulated.walker import Walker
from estimation.gait import Array
from tuner import Balancer, Controller, InputError
from tuner.config.loading import parse_config
from tuner.config.schema import CHANNELS, Config
from tuner.simulation import make_person

STRIDES, SHORT_DEG = 150, 6.0
GAINS = (0.0015, 0.003, 0.005, 0.008, 0.012)  # of integral control, in levels per degree
STEPS = {"0.5": "p24", "2": "rehastim2"}
MAPS = DATA / "myoleg" / "maps.npz"
# A run has a row for each stride.
ERROR, MEASURED_ERROR, CURRENTS = slice(0, 2), slice(2, 4), slice(4, 6)


def configured(limits_ma: tuple[Pair, Pair], **sections: object) -> Config:
    channels = {
        name: {"threshold_ma": float(low_ma), "max_ma": float(high_ma)}
        for name, (low_ma, high_ma) in zip(CHANNELS, limits_ma, strict=True)
    }
    return parse_config(CONFIG.model_dump(exclude_unset=True) | channels | sections, "A benchmark")


@cache
def drawn(seed: int, leg: str = "myoleg") -> tuple[Person, tuple[Pair, Pair]]:
    """With a MyoLeg's own limits, so that a milliamp means what it does to the model."""
    limits_ma = tuple((channel.threshold_ma, channel.max_ma) for channel in CONFIG.channels)
    person = make_person(configured(limits_ma, walker={"leg": leg}), seed)
    if leg != "myoleg":
        return person, limits_ma
    own = MyoLeg(person.leg.traits)
    return replace(person, leg=own), own.own_limits_ma


def walk(seed: int, person: Person, config: Config, law=None, response=None, strides=STRIDES):
    law, response = law or Balancer(config).update, response or person.leg.response_deg
    rng, applied_ma = Random(f"noise {seed}"), tuple(c.start_ma for c in config.channels)
    rows, person.leg.strides = [], 0
    for _ in range(strides):
        error_deg = np.subtract(response(*applied_ma), TARGET_DEG)
        measured_deg = error_deg + person.draw_variation(rng)[0]
        rows.append((*error_deg, *measured_deg, *applied_ma))
        person.leg.strides += 1
        applied_ma = law(applied_ma, measured_deg + TARGET_DEG)
    return np.array(rows)


def with_balancer(seed: int, leg: str = "myoleg") -> Array:
    person, limits_ma = drawn(seed, leg)
    return walk(seed, person, configured(limits_ma))


def with_integral(seed: int) -> dict[Pair, Array]:
    """For every pair of gains. That is too many strides to simulate, so the leg is tabulated."""
    person, limits_ma = drawn(seed)
    deep_ma, superficial_ma = np.linspace(*limits_ma[0], 21), np.linspace(*limits_ma[1], 13)
    table = [[person.leg.response_deg(d, s) for s in superficial_ma] for d in deep_ma]
    config, response = configured(limits_ma), splined(np.array(table), limits_ma)
    return {
        gains: walk(seed, person, config, integral_law(config, gains), response)
        for gains in product(GAINS, repeat=2)
    }


def given_map(seed: int) -> tuple[Array, tuple[Pair, Pair]]:
    """One leg's landing angles, and its limits."""
    with np.load(MAPS) as maps:
        leg = seed % len(maps["angles"])
        limits_ma = tuple(zip(maps["threshold_ma"][leg], maps["max_ma"][leg], strict=True))
        return maps["angles"][leg], limits_ma


def with_given_map(seed: int) -> Array:
    angles_deg, limits_ma = given_map(seed)
    response = splined(angles_deg, limits_ma)
    return walk(seed, make_person(CONFIG, seed), configured(limits_ma), response=response)


def splined(angles_deg: Array, limits_ma: tuple[Pair, Pair]) -> Callable[[float, float], Pair]:
    axes_ma = [np.linspace(*limits_ma[c], angles_deg.shape[c]) for c in (0, 1)]
    splines = [RectBivariateSpline(*axes_ma, angles_deg[..., angle]) for angle in (0, 1)]
    return lambda *currents_ma: tuple(spline(*currents_ma).item() for spline in splines)


def stepped(limits_ma: tuple[Pair, Pair], kind: str, fine: bool) -> Config:
    stimulator = {"kind": kind, "port": "none", "bench": True, "fine_steps": fine}
    return configured(limits_ma, stimulator=stimulator)


def with_steps(seed: int, kind: str, fine: bool) -> Array | None:
    """None if the range is refused as too few steps."""
    person, limits_ma = drawn(seed)
    try:
        config = stepped(limits_ma, kind, fine)
    except InputError:
        return None
    if fine:
        return walk(seed, person, config, response=pulsed_response(person.leg, config, seed))
    return walk(seed, person, config, response=cache(person.leg.response_deg))


def with_whole_loop(seed: int, kind: str | None = None) -> Array:
    person, limits_ma = drawn(seed)
    config = stepped(limits_ma, kind, fine=True) if kind else configured(limits_ma)
    walker, controller = Walker(person, config.side, seed), Controller(config)
    pulses, felt_ma, rows = Pulses(config), (0.0, 0.0), []
    controller.arm()
    while len(rows) < STRIDES:
        time_s, acc, gyr = walker.step(*felt_ma)
        output = controller.step(time_s, acc, gyr)
        felt_ma = pulses.felt_ma(time_s, (output.deep_ma, output.superficial_ma))
        if stride := output.stride:
            angles_deg = walker.truth[-1].noise_free_deg, (stride.sagittal_deg, stride.coronal_deg)
            errors_deg = np.subtract(angles_deg, TARGET_DEG).ravel()
            rows.append((*errors_deg, *output.decision.delivered_ma))
    return np.array(rows)


def out_of_reach(seed: int, leg: str) -> tuple[float, bool]:
    """The deep maximum is cut short.

    Returns what it would have added, at worst, in strides 11 to 60, and whether an alert came.
    """
    person, ((deep_ma, deep_max_ma), superficial_ma) = drawn(seed, leg)
    person.leg.strides, response_deg = 0, person.leg.response_deg
    short_deg = (TARGET_DEG[0] - SHORT_DEG, TARGET_DEG[1])
    ceiling_ma = currents_for(response_deg, short_deg, (deep_max_ma, superficial_ma[1]))[0]
    ceiling_ma = max(ceiling_ma, deep_ma + 0.1 * (deep_max_ma - deep_ma))
    config = configured(((deep_ma, ceiling_ma), superficial_ma))
    balancer, alerts = Balancer(config), set()

    def law(applied_ma: Pair, measured_deg: Pair) -> Pair:
        next_ma = balancer.update(applied_ma, measured_deg)
        alerts.update(balancer.plan.alerts)
        return next_ma

    run = walk(seed, person, config, law, strides=60)
    given_away_deg = max(
        response_deg(ceiling_ma, ma[1])[0] - response_deg(*ma)[0] for ma in run[10:, CURRENTS]
    )
    return given_away_deg, bool(alerts)


def out_of_reach_row(leg: str, results: list[tuple[float, bool]]) -> list[object]:
    given_away_deg, alerted = zip(*results, strict=True)
    percentiles_deg = np.percentile(given_away_deg, (50, 90, 100))
    return [leg, *(f"{value:.1f}°" for value in percentiles_deg), sum(alerted)]


def rms_deg(runs: list[Array]) -> float:
    return float(np.sqrt(np.mean(np.square([run[30:, ERROR] for run in runs]))))


def rises_after_overshoot(run: Array) -> int:
    rose = np.diff(run[:, CURRENTS], axis=0) > 1e-9
    return int((rose & (run[:-1, MEASURED_ERROR] > 5)).sum())


def row(name: str, runs: list[Array | None]) -> list[object]:
    runs = [run for run in runs if run is not None]
    settled = [settled_at(run[:, ERROR]) for run in runs]
    overshoots_deg = [max(run[:, 0].max(), 0.0) for run in runs]
    return [
        name,
        len(runs),
        f"{stride_percentile(settled, 50)} ({np.mean(np.less_equal(settled, 6)):.0%} by 6)",
        f"{stride_percentile(settled, 90)} ({np.mean(np.less_equal(settled, 10)):.0%} by 10)",
        f"{np.median(overshoots_deg):.1f}°, {max(overshoots_deg):.1f}°",
        f"{rms_deg(runs):.2f}°",
        sum(map(rises_after_overshoot, runs)),
    ]


def everything(seed: int, people: int) -> dict[str, object]:
    """One person under every law, so that they are drawn only once."""
    results = {"`Balancer`": with_balancer(seed)}
    if seed >= people:
        return results
    results |= {"The whole sample-level loop": with_whole_loop(seed)}
    for step, kind in STEPS.items():
        results[f"`Balancer`, {step} mA steps"] = with_steps(seed, kind, fine=False)
        results[f"`Balancer`, {step} mA, `fine_steps`"] = with_steps(seed, kind, fine=True)
        results[f"The whole loop, {step} mA, `fine_steps`"] = with_whole_loop(seed, kind)
    return results | {"integral": with_integral(seed), "away": out_of_reach(seed, "myoleg")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=100)
    seeds = range(people := parser.parse_args().people)
    # Settling lies close to the steps from 6 to 7 and from 10 to 11, so it takes more people.
    results = on_all_cores(partial(everything, people=people), range(3 * people))
    runs = {name: [each[name] for each in results if name in each] for name in results[0]}
    cut_short, tried = {"MyoLeg": runs.pop("away")}, runs.pop("integral")
    integral = {gains: [each[gains] for each in tried] for gains in tried[0]}
    quickest = min(
        integral, key=lambda g: np.mean([min(settled_at(r[:, ERROR]), 50) for r in integral[g]])
    )
    steadiest = min(integral, key=lambda g: rms_deg(integral[g]))
    runs[f"Integral, quickest gains {quickest}"] = integral[quickest]
    runs[f"Integral, steadiest gains {steadiest}"] = integral[steadiest]
    if MAPS.exists():
        runs["`Balancer`, on 20 given maps"] = on_all_cores(with_given_map, range(3 * people))
    runs["`Balancer`, wide built-in leg"] = on_all_cores(partial(with_balancer, leg="wide"), seeds)
    heading = ("Law", "Walks", "Settles by stride, median", "90th percentile")
    print_table(
        (*heading, "Lift overshoot, median and worst", "RMS", "Rises after an overshoot"),
        [row(*item) for item in runs.items()],
    )
    for leg in ("mild", "wide"):
        cut_short[leg] = on_all_cores(partial(out_of_reach, leg=leg), seeds)
    print_table(
        ("Leg", "Lift given away, median", "90th percentile", "Worst", "Walks with a false alert"),
        [out_of_reach_row(*item) for item in cut_short.items()],
    )


if __name__ == "__main__":
    main()
