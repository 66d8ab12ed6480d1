"""Simulated people do the default exercise of ten minutes, from their thresholds. Each is to hold
85 % of the angle that their maxima give when fresh, so that fatigue puts it out of some people's
reach. It is compared with the currents that first reached that angle, kept fixed. An ending is
early if the maxima then still gave the angle.

For the step that ends it, each public recording of a walk is fed to an exercise that has been
started. Where the person first stands for 3 s, a contraction is running, and lasts through that
swing. No recording begins with a stimulated, seated foot.
"""

from collections.abc import Sequence
from math import inf, isfinite
from statistics import median
from typing import NamedTuple

import numpy as np

from benchmarks.common import LEG_NAMES, on_all_cores, parser, print_table
from benchmarks.trials import Trial, foot_walks
from devices.simulated.wiring import WiredWalker
from estimation.gait import angle_deg, unit
from tuner.balancing.holding import SHORT_DEG
from tuner.config.loading import load_config, parse_config
from tuner.config.schema import HOLD_DEG, Config
from tuner.control.exercise import STEPPED, Exerciser
from tuner.control.outputs import Contraction, Mode
from tuner.offline.analysis import find_strides, play
from tuner.simulation.exercising import exercising_walker

PEOPLE, SHARE, RATE_HZ = 30, 0.85, 50


class Outcome(NamedTuple):
    reached_at: float  # the contraction
    held: float  # the share of those from then on
    held_if_fixed: float
    ended: bool
    early: bool
    false_step: bool


def configured(leg: str, **exercise: float) -> Config:
    data = load_config().model_dump(exclude_unset=True)
    walker = {"leg": leg, "rate_hz": RATE_HZ}
    return parse_config(data | {"walker": walker, "exercise": exercise}, "A benchmark")


def reach_deg(person: WiredWalker) -> float:
    """What the maxima give now."""
    rest, lifted = (
        np.mean([person.step(ma, ma)[0].acc for _ in range(3 * RATE_HZ)][-RATE_HZ:], axis=0)
        for ma in (0.0, 30.0)
    )
    return angle_deg(unit(rest), unit(lifted))


def exercised(config: Config, person: WiredWalker, fixed: bool) -> Exerciser:
    exerciser, currents_ma, seen = Exerciser(config), (0.0, 0.0), 0
    exerciser.arm()
    while exerciser.mode is not Mode.STOPPED:
        currents_ma = exerciser.step(*person.step(*currents_ma)[0]).currents_ma[:2]
        if fixed and len(done := exerciser.contractions) > seen:
            seen = len(done)
            if done[-1].hold_deg and _holds(done[-1], done[-1].hold_deg):
                exerciser.manual()
                exerciser.set_amplitude("deep", done[-1].deep_ma)
                exerciser.set_amplitude("superficial", done[-1].superficial_ma)
    return exerciser


def _holds(contraction: Contraction, hold_deg: float) -> bool:
    return abs((contraction.moved_deg or 0.0) - hold_deg) <= SHORT_DEG


def outcome(case: tuple[str, int, float]) -> Outcome:
    leg, seed, minutes = case
    fresh_deg = reach_deg(exercising_walker(configured(leg), seed))
    hold_deg = min(max(SHARE * fresh_deg, HOLD_DEG[0]), HOLD_DEG[1])
    config = configured(leg, hold_deg=hold_deg, duration_min=minutes)
    exerciser = exercised(config, person := exercising_walker(config, seed), fixed=False)
    fixed = exercised(config, exercising_walker(config, seed), fixed=True)
    holds, if_fixed = ([_holds(c, hold_deg) for c in e.contractions] for e in (exerciser, fixed))
    first = holds.index(True) if any(holds) else None
    ended = exerciser.contractions[-1].ending == "not_held"
    return Outcome(
        inf if first is None else first + 1,
        0.0 if first is None else float(np.mean(holds[first:])),
        0.0 if first is None else float(np.mean(if_fixed[first : len(holds)])),
        ended,
        ended and reach_deg(person) > hold_deg,
        exerciser.fault == STEPPED,
    )


def real_step(trial: Trial) -> tuple[float, float] | None:
    """When the exercise ended, after the first stride's toe-off and after its end."""
    recording = trial.recording
    if not (strides := find_strides(recording, trial.side)):
        return None
    exerciser = Exerciser(load_config().model_copy(update={"side": trial.side}))
    exerciser.arm()
    outputs = zip(recording.time_s, play(recording, exerciser), strict=True)
    ended_s = next((float(time_s) for time_s, output in outputs if output.fault), inf)
    return ended_s - strides[0].toe_off_s, ended_s - strides[0].mid_stance_s


def _row(leg: str, found: Sequence[Outcome]) -> list[object]:
    reached = [each for each in found if isfinite(each.reached_at)]
    return [
        LEG_NAMES[leg],
        f"{median(each.reached_at for each in found):g}",
        f"{np.mean([each.held for each in reached] or [0]):.0%}",
        f"{np.mean([each.held_if_fixed for each in reached] or [0]):.0%}",
        sum(each.ended for each in found),
        sum(each.early for each in found),
        sum(each.false_step for each in found),
    ]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--first-seed", type=int, default=0, help="tune from 10000")
    given = arguments.parse_args()
    legs, people, minutes = (("mild",), 1, 3.0) if given.quick else (tuple(LEG_NAMES), PEOPLE, 10.0)
    seeds = range(given.first_seed, given.first_seed + people)
    print_table(
        (
            "Leg", "First within 2°, median contraction", "Within 2° from then on",
            "The same, with fixed currents", "Ended, as not held", "Of those, early",
            "Ended by a step that was none",
        ),
        (_row(leg, on_all_cores(outcome, [(leg, s, minutes) for s in seeds])) for leg in legs),
        f"Simulated: {people} people on each leg.",
    )  # fmt: skip
    found = [each for each in on_all_cores(real_step, foot_walks(given.quick)) if each]
    in_time = sum(late_s <= 0 for _, late_s in found)
    print(
        f"Real recordings: in {in_time} of {len(found)} walks, the exercise ended within the first "
        f"stride. At the latest it ended {max(each[0] for each in found):.2f} s "
        "after that stride's toe-off."
    )


if __name__ == "__main__":
    main()
