"""Starting from yesterday's session, when each channel's gain has changed by 15 %, up or down."""

from dataclasses import replace
from random import Random

import numpy as np

from benchmarks.balancing import CONFIG, TARGET_DEG, THRESHOLD_MA
from benchmarks.common import on_all_cores, print_table, settled_at, stride_percentile
from devices.simulated.ankle import Pair
from devices.simulated.person import Person
from estimation.gait import Array
from tuner.balancing.carry_over import carry_over
from tuner.balancing.law import Law
from tuner.balancing.measured import Measured
from tuner.simulation import make_person

PEOPLE, FIRST_DAY_STRIDES, SECOND_DAY_STRIDES = 200, 60, 30


def walk(
    person: Person, law: Law, applied_ma: Pair, strides: int, rng: Random
) -> tuple[Array, Pair]:
    """The errors, and the last amplitudes delivered."""
    person.leg.strides, errors_deg, next_ma = 0, [], applied_ma
    for _ in range(strides):
        applied_ma = next_ma
        response_deg = person.leg.response_deg(*applied_ma)
        errors_deg.append(np.subtract(response_deg, TARGET_DEG))
        person.leg.strides += 1
        law.learn(applied_ma, Measured(tuple(np.add(response_deg, person.draw_variation(rng)[0]))))
        next_ma = law.plan(applied_ma).amplitudes_ma
    return np.array(errors_deg), applied_ma


def second_day(seed: int) -> tuple[Array, Array]:
    """With the first day's session, and without."""
    person, rng = make_person(CONFIG, seed), Random(f"days {seed}")
    yesterday, today = Law(CONFIG), Law(CONFIG)
    _, last_ma = walk(person, yesterday, tuple(THRESHOLD_MA), FIRST_DAY_STRIDES, rng)
    for name in ("deep", "superficial"):
        nerve, gain = getattr(person.leg, name), rng.choice((0.85, 1.15))
        changed = replace(
            nerve, lift_deg=gain * nerve.lift_deg, eversion_deg=gain * nerve.eversion_deg
        )
        setattr(person.leg, name, changed)
    today.resume(carry_over(yesterday.planner.map, CONFIG, CONFIG))
    return (
        walk(person, today, last_ma, SECOND_DAY_STRIDES, rng)[0],
        walk(person, Law(CONFIG), tuple(THRESHOLD_MA), SECOND_DAY_STRIDES, rng)[0],
    )


def main() -> None:
    days = zip(*on_all_cores(second_day, range(PEOPLE)), strict=True)
    print_table(
        ("Start", "Settles by stride, median", "90th percentile"),
        [
            (name, *(stride_percentile(map(settled_at, runs), percent) for percent in (50, 90)))
            for name, runs in zip(("`--from` the day before", "From threshold"), days, strict=True)
        ],
    )


if __name__ == "__main__":
    main()
