"""How quickly and how closely the loop finds the target, on simulated people.

Each person starts at threshold and walks 190 strides; before stride 151 the untreated foot shifts
by 4° in a random direction. The error is the noise-free response minus the target.
"""

import argparse
from collections.abc import Callable
from functools import partial
from itertools import product
from math import cos, sin, tau
from random import Random

import numpy as np
from scipy.optimize import least_squares

from benchmarks.common import on_all_cores, print_table, settled_at, stride_percentile
from devices.simulated.ankle import Pair
from devices.simulated.leg import Leg
from estimation.gait import Array
from tuner import Balancer, Controller, load_config
from tuner.config.schema import Config
from tuner.simulation import make_person, make_walker

CONFIG = load_config()
TARGET_DEG = (CONFIG.target.sagittal_deg, CONFIG.target.coronal_deg)
THRESHOLD_MA = np.array([channel.threshold_ma for channel in CONFIG.channels])
MAX_MA = np.array([channel.max_ma for channel in CONFIG.channels])
SHIFT_AFTER, STRIDES, SHIFT_DEG = 150, 190, 4.0
INTEGRAL_GAINS = (0.002, 0.003, 0.0045, 0.007, 0.01, 0.015, 0.022)  # level per degree

Law = Callable[[Pair, Pair], Pair]


def shift(leg: Leg, seed: int) -> None:
    """In a direction that leaves the target within reach, where there is one."""
    rng, (sagittal_deg, coronal_deg) = Random(f"shift {seed}"), leg.drop_deg
    for _ in range(50):
        angle = rng.uniform(0, tau)
        leg.drop_deg = (sagittal_deg + SHIFT_DEG * cos(angle), coronal_deg + SHIFT_DEG * sin(angle))
        if leg.reaches(TARGET_DEG, tuple(MAX_MA)):
            return


def stride_level(seed: int, law: Law, start_ma: Pair = tuple(THRESHOLD_MA)) -> Array:
    person, rng = make_person(CONFIG, seed), Random(f"noise {seed}")
    applied_ma, responses_deg = start_ma, []
    for stride in range(STRIDES):
        if stride == SHIFT_AFTER:
            shift(person.leg, seed)
        responses_deg.append(person.leg.response_deg(*applied_ma))
        person.leg.strides += 1
        applied_ma = law(applied_ma, np.add(responses_deg[-1], person.draw_variation(rng)[0]))
    return np.array(responses_deg) - TARGET_DEG


def with_balancer(seed: int, strategy: str = "joint") -> Array:
    return stride_level(seed, Balancer(CONFIG.model_copy(update={"strategy": strategy})).update)


def with_whole_loop(seed: int) -> Array:
    walker, controller = make_walker(CONFIG, seed), Controller(CONFIG)
    controller.arm()
    currents_ma = (0.0, 0.0)
    for last in (SHIFT_AFTER, STRIDES):
        while len(walker.truth) < last:
            output = controller.step(*walker.step(*currents_ma))
            currents_ma = (output.deep_ma, output.superficial_ma)
        shift(walker.person.leg, seed)
    return np.array([stride.noise_free_deg for stride in walker.truth]) - TARGET_DEG


def with_best_fixed(seed: int) -> Array:
    """An oracle: it knows the leg, and is exact half-way through the strides scored for RMS."""
    leg = make_person(CONFIG, seed).leg
    leg.strides = (30 + SHIFT_AFTER) / 2
    best_ma = least_squares(
        lambda currents_ma: np.subtract(leg.response_deg(*currents_ma), TARGET_DEG),
        (THRESHOLD_MA + MAX_MA) / 2,
        bounds=(THRESHOLD_MA, MAX_MA),
    ).x
    return stride_level(seed, lambda applied_ma, measured_deg: applied_ma, tuple(best_ma))


def integral_law(config: Config, gains: Pair) -> Law:
    lowest_ma, highest_ma = np.array([(c.threshold_ma, c.max_ma) for c in config.channels]).T

    def law(applied_ma: Pair, measured_deg: Pair) -> Pair:
        change = np.clip(np.subtract(TARGET_DEG, measured_deg) * gains, -0.2, 0.2)
        return tuple(np.clip(applied_ma + change * (highest_ma - lowest_ma), lowest_ma, highest_ma))

    return law


def with_integral(seed: int, gains: Pair) -> Array:
    return stride_level(seed, integral_law(CONFIG, gains))


def rms_deg(runs: list[Array]) -> float:
    return float(np.sqrt(np.mean(np.square([run[30:SHIFT_AFTER] for run in runs]))))


def row(name: str, runs: list[Array]) -> list[str]:
    settled = [settled_at(run[:SHIFT_AFTER]) for run in runs]
    away = [settled_at(run[SHIFT_AFTER:]) - 1 for run in runs]
    return [
        name,
        str(len(runs)),
        f"{stride_percentile(settled, 50)} ({np.mean(np.less_equal(settled, 5)):.0%} by 5)",
        stride_percentile(settled, 90),
        f"{rms_deg(runs):.2f}°",
        stride_percentile(away, 50),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=100)
    seeds = range(people := parser.parse_args().people)
    integral = {
        gains: on_all_cores(partial(with_integral, gains=gains), seeds)
        for gains in product(INTEGRAL_GAINS, repeat=2)
    }
    quickest = min(integral, key=lambda g: np.mean([min(settled_at(r), 50) for r in integral[g]]))
    steadiest = min(integral, key=lambda g: rms_deg(integral[g]))
    sequential = partial(with_balancer, strategy="sequential")
    print_table(
        (
            "Law",
            "People",
            "Settles by stride, median",
            "90th percentile",
            "RMS",
            "Strides off after a shift",
        ),
        [
            # The median lies close to the step from 5 to 6, so it takes more people to tell.
            row("`Balancer`", on_all_cores(with_balancer, range(5 * people))),
            row("The whole sample-level loop", on_all_cores(with_whole_loop, seeds)),
            row("`Balancer`, sequential", on_all_cores(sequential, seeds)),
            row("Best fixed setting, known in advance", on_all_cores(with_best_fixed, seeds)),
            row(f"Integral, quickest gains {quickest}", integral[quickest]),
            row(f"Integral, steadiest gains {steadiest}", integral[steadiest]),
        ],
    )


if __name__ == "__main__":
    main()
