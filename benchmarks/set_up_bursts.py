"""How many bursts [the set-up](setup.md) takes, and what long steps cost in exactness and comfort.

Each row has 300 people, half with the `"mild"` and half with the `"wide"`
[seated leg](simulation.md#the-seated-leg). On each channel, recruitment begins near 20 to 45 % of
the set-up limit, or a third of that where the limit is 90 mA. The person is comfortable up to 1.6
to 3 times that current. A reading has 0.2° of noise about each axis. On a return visit, each
channel's currents have changed by 10 % (SD), and comfort by a further 10 %. All these spans are
assumed. That visit's limit is the higher of the maxima that were found under 30 mA, which often
halves the step. The steps were tuned on seeds from 10000, and are scored on seeds from 0.

The operator presses Enter, and `t` when the sensor suggests it. The person gives no warning, and
speaks only once a burst is over their comfort limit. The operator then goes back with `b` until it
is comfortable, and marks that. In the row "warned", the person speaks up from 85 % of that limit,
and the operator types `o`. The whole visit includes both channels together. "Single" is the same
visit with no long step. The counts are of the visits that got all four marks.

The threshold's error is against the first step that truly moves the foot by 1°. The overshoot is a
visit's strongest burst above the comfort limit, as a share of that limit. With a dead sensor
nothing seems to move, and the operator goes on until the person speaks.
"""

import io
from collections.abc import Iterator
from contextlib import redirect_stdout
from itertools import count
from math import hypot
from random import Random
from typing import NamedTuple

import numpy as np

from benchmarks.common import parser, print_table
from devices.simulated.ankle import Pair
from devices.simulated.leg import draw_leg, draw_wide_leg
from devices.simulated.seated import SeatedLeg
from tuner.config.schema import CHANNELS
from tuner.setup.calibration import Calibration
from tuner.setup.climb import Climb
from tuner.setup.draft import Draft
from tuner.setup.intake import ladder_for, trial_for
from tuner.setup.ladder import MOVED_DEG, Ladder, Marks

PEOPLE, AIM = 300, 30
_NOISE_DEG, _WARNS_FROM, _DAY_SD = 0.2, 0.85, 0.1
_TARGET = {"sagittal_deg": 12, "coronal_deg": 0}


class Case(NamedTuple):
    name: str
    limit_ma: float = 30.0
    stimulator: str = "p24"
    returning: bool = False
    warned: bool = False
    dead: bool = False
    begins: Pair = (0.2, 0.45)  # recruitment, as a share of the limit


CASES = (
    Case("First visit, limit 30 mA"),
    Case("The same, warned", warned=True),
    Case("First visit, limit 50 mA", 50.0),
    Case("Steps of 2 mA, limit 40 mA", 40.0, "rehastim2"),
    Case("Implant, limit 1.5 mA", 1.5, "generic"),
    Case("Limit of 90 mA, three times too high", 90.0, begins=(0.2 / 3, 0.45 / 3)),
    Case("Return visit, limit as proposed", returning=True),
    Case("Dead sensor, limit 30 mA", dead=True),
    Case("Dead sensor, limit of 90 mA", 90.0, dead=True, begins=(0.2 / 3, 0.45 / 3)),
)


class Result(NamedTuple):
    whole: int
    marks: int
    under: int
    errors: list[int]  # in steps, of each threshold that the sensor suggested
    overshoot: float
    marked: bool


class Sitter:
    def __init__(self, case: Case, seed: int, later: bool = False) -> None:
        rng, day = Random(f"sitter {seed}"), Random(f"day {seed}")
        limits_ma, self.comfort_ma = [], []
        for _ in CHANNELS:
            low_ma = case.limit_ma * rng.uniform(*case.begins) * day.gauss(1, _DAY_SD * later)
            limits_ma.append((low_ma, low_ma * rng.uniform(1.6, 3.0)))
            self.comfort_ma.append(limits_ma[-1][1] * day.gauss(1, _DAY_SD * later))
        deep, superficial = limits_ma
        self._leg = (draw_wide_leg if seed % 2 else draw_leg)(rng, (deep, superficial))
        ranges_ma = (deep[1] - deep[0], superficial[1] - superficial[0])
        self._seated = SeatedLeg(self._leg, seed, ranges_ma)
        self._noise, self._dead = Random(f"noise {seed} {later}"), case.dead
        self.given_ma: list[Pair] = []

    def true_deg(self, currents_ma: Pair) -> Pair:
        landed_deg = self._leg.response_deg(*self._seated.as_walking_ma(currents_ma))
        return self._seated.as_seated_deg(tuple(np.subtract(landed_deg, self._leg.drop_deg)))

    def feel(self, currents_ma: Pair) -> float:
        self.given_ma.append(currents_ma)
        true_deg = (0.0, 0.0) if self._dead else self.true_deg(currents_ma)
        return hypot(*(self._noise.gauss(deg, _NOISE_DEG) for deg in true_deg))


def _alone(channel: str, current_ma: float) -> Pair:
    return (current_ma, 0.0) if channel == "deep" else (0.0, current_ma)


def _keys(ladder: Ladder, comfort_ma: float, warned: bool) -> Iterator[str]:
    """It ends with no maximum if the threshold was not found within comfort and the limit."""
    while (ladder.felt_ma <= comfort_ma and ladder.up_ma != ladder.felt_ma) or ladder.narrowing:
        if ladder.threshold_ma is None and ladder.at_threshold:
            yield "t"
        if warned and ladder.felt_ma >= _WARNS_FROM * comfort_ma:
            yield "o"
        yield ""
    while ladder.felt_ma > comfort_ma:
        yield "b"
    yield "m"


def sit(case: Case, sitter: Sitter, single: bool, last: dict[str, Marks]) -> tuple[Result, Draft]:
    stimulator = {"kind": case.stimulator, "port": "none", "bench": True, "fine_steps": True}
    settings = {"side": "left", "target": _TARGET, "stimulator": stimulator}
    draft = Draft(name="none", settings=settings, last=last)
    limit_ma = max((marks.max_ma for marks in last.values()), default=case.limit_ma)
    trial, under, errors = trial_for(draft, limit_ma), 0, []

    def burst(channel: str, current_ma: float) -> tuple[float, float]:
        moved_deg = sitter.feel(_alone(channel, current_ma))
        draft.responses.setdefault(channel, []).append((current_ma, moved_deg))
        return current_ma, moved_deg

    for channel, comfort_ma in zip(CHANNELS, sitter.comfort_ma, strict=True):
        ladder = ladder_for(draft, channel, trial, gate_unused=not sitter.given_ma)
        if single:
            ladder.beware_of(0.0)
        calibration = Calibration(burst, channel, ladder)
        with redirect_stdout(io.StringIO()):
            *_, marks = map(calibration.obey, _keys(ladder, comfort_ma, case.warned))
        if marks:
            draft.marks[channel] = Marks(*marks)
        if threshold_ma := ladder.threshold_ma:
            under += sum(ma < threshold_ma for ma, _ in draft.responses[channel])
            moves = (
                steps
                for steps in count(1)
                if steps * trial.step_ma > limit_ma
                or hypot(*sitter.true_deg(_alone(channel, steps * trial.step_ma))) >= MOVED_DEG
            )
            errors.append(round(threshold_ma / trial.step_ma) - next(moves))
    alone = len(sitter.given_ma)
    if not draft.unfinished:
        climb = Climb(draft.config("A benchmark"), trial, gate_unused=False)
        while climb.goal_ma != climb.thresholds_ma and (currents_ma := climb.up_ma):
            climb.gave(currents_ma, sitter.feel(currents_ma))
    overshoot = max((np.max(sitter.given_ma, axis=0) / sitter.comfort_ma).max() - 1, 0.0)
    return Result(
        len(sitter.given_ma), alone, under, errors, overshoot, not draft.unfinished
    ), draft


def visit(case: Case, seed: int, single: bool) -> Result:
    last = sit(case, Sitter(case, seed), single, {})[1].marks if case.returning else {}
    return sit(case, Sitter(case, seed, case.returning), single, last)[0]


def _counts(results: list[Result]) -> list[str]:
    whole, marks, under = np.transpose([each[:3] for each in results if each.marked])
    return [
        f"{len(whole)}",
        f"{np.median(whole):.0f} ({np.percentile(whole, 90):.0f})",
        f"{np.mean(whole <= AIM):.0%}",
        f"{np.median(marks):.0f}",
        f"{np.median(under):.0f}",
    ]


def _costs(results: list[Result]) -> list[str]:
    errors = np.abs([error for each in results for error in each.errors])
    exact = [f"{np.mean(errors == 0):.0%}", f"{errors.max()}"] if errors.size else ["", ""]
    overshoots = [each.overshoot for each in results]
    return [*exact, f"{np.median(overshoots):.0%}", f"{max(overshoots):.0%}"]


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--first-seed", type=int, default=0, help="10000 for tuning")
    options = flags.parse_args()
    seeds = range(options.first_seed, options.first_seed + (4 if options.quick else PEOPLE))
    rows = [
        (case, steps, [visit(case, seed, steps == "Single") for seed in seeds])
        for case in CASES
        for steps in ("Long", "Single")
    ]
    print_table(
        (
            "Visit",
            "Steps",
            "Marked",
            "Whole visit (90th percentile)",
            f"Within {AIM}",
            "For the marks",
            "Under the thresholds",
        ),
        [(case.name, steps, *_counts(results)) for case, steps, results in rows if not case.dead],
        "**Bursts**, as medians.",
    )
    print_table(
        ("Visit", "Steps", "Threshold exact", "Worst, in steps", "Overshoot, median", "Largest"),
        [(case.name, steps, *_costs(results)) for case, steps, results in rows],
        "**Exactness and comfort.**",
    )


if __name__ == "__main__":
    main()
