"""The [shape of the burst](balancing.md#the-shape-of-the-burst), on [MyoLeg](simulation.md#myoleg)
people who were not used in tuning. It needs the `myoleg` extra.

Each person walks 60 strides under each burst, through the whole loop, as `tuner cohort` walks them.
They start at threshold, with the default configuration and no `seated`. `lead_s` is 0.09 wherever
it is used. Strides 31 to 60 are the steady ones. Push-off, clearance and the landing are the
simulator's own values, which the controller never sees; the other figures are as measured.

Shares and differences are taken for each person, against that person's walk with the trapezoid.
The least clearance is that of the whole walk; of the walk once the trapezoid has settled, which
leaves out the first climb and holds most of the shape's learning; and the mean of the steady
strides. A walk reaches the target if the mean of its steady landings is within 2° of both angles.
"""

from functools import partial
from itertools import islice, product
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from benchmarks.balancing import CONFIG
from benchmarks.common import LEG_NAMES, on_all_cores, parser, print_table
from estimation.gait import Array
from tuner import Controller
from tuner.balancing.iterative import Gains, Iterative
from tuner.cohort.scores import Score, rms_deg, score, steady_from, stride_percentile
from tuner.cohort.walks import landings
from tuner.config.loading import parse_config
from tuner.setup.outcome import LATE_BURST
from tuner.simulation import make_walker

STRIDES, TUNING_SEED = 60, 10_000
STEADY = slice(steady_from(STRIDES), None)
LEARNT = LATE_BURST.model_dump(exclude_unset=True)
TRAPEZOID, BOTH = "The trapezoid", "Learnt, with `lead_s`"
EARLY = "Learnt, from heel-off, with `rise_s = 0.05`"
BURSTS = {
    TRAPEZOID: {},
    "`lead_s` alone": {"lead_s": 0.09},
    "Learnt, from heel-off": {"shape": "learnt"},
    BOTH: LEARNT,
}
FOR_SPASTIC = {TRAPEZOID: {}, BOTH: LEARNT, EARLY: {"shape": "learnt", "rise_s": 0.05}}
SPASTICITIES, OTHER_LEGS = (0.5, 0.8), ("mild", "wide")
FLOOR_ABOVE_DEG, WITHIN_MM, LOW_MM = 4.0, 2.0, 10.0


class Walk(NamedTuple):
    score: Score
    error_deg: Array  # the steady landings' mean
    clearances_mm: Array
    early_deg: float
    mid_deg: float
    lowering_s: float

    @property
    def reaches(self) -> bool:
        return bool(abs(self.error_deg).max() <= 2)


def walk(seed: int, burst: dict, law=None, floor_deg=None, **walker: object) -> Walk:
    settings = CONFIG.model_dump(exclude_unset=True)
    settings |= {"burst": burst, "walker": {"leg": "myoleg"} | walker}
    settings["target"]["least_mid_swing_pitch_deg"] = floor_deg
    config = parse_config(settings, "A benchmark")
    walked = landings(make_walker(config, seed), Controller(config, law), config)
    rows = list(islice(walked, STRIDES))
    measured = zip(*(row.swing for row in rows[STEADY]), strict=True)
    return Walk(
        score(rows),
        np.mean([row.error_deg for row in rows[STEADY]], axis=0),
        1e3 * np.array([row.clearance_m for row in rows]),
        *(median([x for x in values if x == x] or [np.nan]) for values in measured),
    )


def one_person(seed: int) -> dict[object, Walk]:
    walks: dict[object, Walk] = {name: walk(seed, burst) for name, burst in BURSTS.items()}
    walks["ilc"], walks["ilc from heel-off"] = walk(seed, LEARNT, "ilc"), walk(seed, {}, "ilc")
    floor_deg = min(walks[TRAPEZOID].mid_deg + FLOOR_ABOVE_DEG, 20.0)
    for (name, burst), spasticity in product(FOR_SPASTIC.items(), SPASTICITIES):
        walks[name, spasticity] = walk(seed, burst, spasticity=spasticity)
    for name in (TRAPEZOID, BOTH):
        walks[name, "floor"] = walk(seed, BURSTS[name], floor_deg=floor_deg)
        for leg in OTHER_LEGS:
            walks[name, leg] = walk(seed, BURSTS[name], leg=leg)
        if seed % 3 == 0:  # a mishap takes three ankles to simulate
            walks[name, "peel"] = walk(seed, BURSTS[name], mishap="deep_peels")
    return walks


def mean(walks: list[Walk], field: str) -> float:
    return fmean(getattr(each.score, field) for each in walks)


def spread(values: list[float], form: str, percents=(50, 95)) -> str:
    return ", ".join(form.format(x) for x in np.nanpercentile(values, percents))


def bursts_row(name: str, walks: list[Walk], plain: list[Walk]) -> list[object]:
    def share(field: str) -> str:
        return f"{mean(walks, field) / mean(plain, field):.2f}"

    return [
        name,
        f"{mean(walks, 'push_off_lost_deg'):.1f}°",
        share("push_off_lost_deg"),
        share("steady_charge_mc"),
        f"{fmean(each.error_deg[0] for each in walks):+.1f}°",
        f"{rms_deg(each.score for each in walks):.2f}°",
        spread([each.lowering_s for each in walks], "{:.3f} s", (50, 5)),
        sum(bool(each.score.alerts) for each in walks),
    ]


def clearance_row(name: str, walks: list[Walk], plain: list[Walk]) -> list[object]:
    def held(measure) -> str:
        gained_mm = [measure(a, b) - measure(b, b) for a, b in zip(walks, plain, strict=True)]
        return f"{np.mean(np.greater_equal(gained_mm, -WITHIN_MM)):.0%}".replace("%", " %")

    def settled(walk: Walk, plain: Walk) -> Array:
        return walk.clearances_mm[int(min(plain.score.settles_at, STEADY.start)) - 1 :]

    pairs = list(zip(walks, plain, strict=True))
    low = [(settled(a, b) < settled(b, b).min() - LOW_MM).sum() for a, b in pairs]
    early_deg = [a.early_deg - b.early_deg for a, b in pairs]
    return [
        name,
        held(lambda walk, _: walk.clearances_mm.min()),
        held(lambda walk, plain: settled(walk, plain).min()),
        held(lambda walk, _: walk.score.clearance_mm),
        f"{mean(walks, 'clearance_mm'):.0f} mm",
        spread(early_deg, "{:+.1f}°", (50, 5)),
        f"{np.mean(low):.1f}, {max(low)}",
    ]


def law_row(name: str, walks: list[Walk]) -> list[object]:
    return [
        name,
        ", ".join(stride_percentile((w.score.settles_at for w in walks), p) for p in (50, 90)),
        f"{rms_deg(each.score for each in walks):.2f}°",
        f"{mean(walks, 'steady_charge_mc'):.3f} mC",
        f"{sum(each.reaches for each in walks)} of {len(walks)}",
        sum(bool(each.score.alerts) for each in walks),
        f"{mean(walks, 'clearance_mm'):.0f} mm",
        f"{mean(walks, 'push_off_lost_deg'):.1f}°",
    ]


def floor_row(name: str, walks: list[Walk], plain: list[Walk]) -> list[object]:
    above_deg = [a.mid_deg - b.mid_deg - FLOOR_ABOVE_DEG for a, b in zip(walks, plain, strict=True)]
    return [
        name,
        spread(above_deg, "{:+.1f}°", (50, 5)),
        spread([each.error_deg[0] for each in walks], "{:+.1f}°"),
        f"{mean(walks, 'steady_charge_mc'):.3f} mC",
    ]


def under_gains(gains: Gains, people: int) -> float:
    """Strides to settle, with a degree of steady error counted as ten of them."""
    law = partial(Iterative, gains=gains)
    scores = [walk(TUNING_SEED + n, LEARNT, law).score for n in range(people)]
    return fmean(min(each.settles_at, STRIDES) for each in scores) + 10 * rms_deg(scores)


def tune(people: int) -> None:
    """A wider search found higher gains, shorter advances and less smoothing to be worse."""
    values = (0.004, 0.006, 0.008), (0.005, 0.008), (0.14, 0.22), (0.06, 0.1, 0.16)
    grid = [Gains(*each) for each in product(*values)]
    costs = on_all_cores(partial(under_gains, people=people), grid)
    rows = [(*each, f"{cost:.1f}") for cost, each in sorted(zip(costs, grid, strict=True))]
    print_table((*Gains._fields, "Cost"), rows)


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--people", type=int, default=60)
    flags.add_argument("--tune", action="store_true", help="search for the gains of ilc instead")
    options = flags.parse_args()
    if options.tune:
        tune(options.people)
        return
    results = on_all_cores(one_person, range(1 if options.quick else options.people))
    runs = {name: [each[name] for each in results if name in each] for name in results[0]}
    plain = runs[TRAPEZOID]
    print_table(
        ("Burst", "Push-off lost", "As a share", "Charge, as a share", "Sagittal error, mean",
         "Steady error, RMS", "Lowering time: median, 5th percentile", "Walks with an alert"),
        [bursts_row(name, runs[name], plain) for name in BURSTS],
        f"**Push-off and charge**, as means over {len(plain)} people.",
    )  # fmt: skip
    print_table(
        ("Burst", "Least of the walk", "Least once settled", "Steady mean", "Steady clearance",
         "Pitch gained in early swing: median, 5th percentile",
         "Strides over 10 mm under the trapezoid's least, once settled: mean, most"),
        [clearance_row(name, runs[name], plain) for name in list(BURSTS)[1:]]
        + [
            clearance_row(f"{name}, at a spasticity of {s}", runs[name, s], runs[TRAPEZOID, s])
            for name, s in product((BOTH, EARLY), SPASTICITIES)
        ],
        "**Toe clearance.** The share of people in whom it is no more than 2 mm lower.",
    )  # fmt: skip
    heading = (
        "Settles by stride: median, 90th percentile", "Steady error, RMS", "Charge",
        "Reach the target", "Walks with an alert", "Clearance", "Push-off lost",
    )  # fmt: skip
    laws = {"`adaptive`, learnt, with `lead_s`": BOTH, "`ilc`, likewise": "ilc"}
    laws |= {"`adaptive`, the trapezoid": TRAPEZOID, "`ilc`, from heel-off": "ilc from heel-off"}
    print_table(
        ("Law", *heading),
        [law_row(name, runs[key]) for name, key in laws.items()],
        "**Against iterative learning control**, whose gains are the best of 36 on other people.",
    )
    print_table(
        ("Spasticity and burst", *heading),
        [
            law_row(f"{spasticity}: {name}", runs[name, spasticity])
            for spasticity, name in product(SPASTICITIES, FOR_SPASTIC)
        ],
        "**Spastic legs.** They are the same people, with a stretch reflex in the calf.",
    )
    print_table(
        ("Burst", "Mid-swing against the floor: median, 5th percentile",
         "Landing above the target: median, 95th percentile", "Charge"),
        [floor_row(name, runs[name, "floor"], plain) for name in (TRAPEZOID, BOTH)],
        "**With a floor** that is 4° above the trapezoid's pitch in mid-swing.",
    )  # fmt: skip
    print_table(
        ("Leg and burst", *heading[:-2]),
        [
            law_row(f"{LEG_NAMES[leg]}: {name}", runs[name, leg])[:-2]
            for leg, name in product(OTHER_LEGS, (TRAPEZOID, BOTH))
        ],
        "**The built-in legs**, on which timing costs nothing and no shape was tuned.",
    )
    print_table(
        ("Burst", "Named"),
        [
            [name, f"{sum('deep_no_response' in w.score.alerts for w in walks)} of {len(walks)}"]
            for name in (TRAPEZOID, BOTH)
            for walks in [runs[name, "peel"]]
        ],
        "**A deep electrode that peels** after 30 strides, in every third person.",
    )


if __name__ == "__main__":
    main()
