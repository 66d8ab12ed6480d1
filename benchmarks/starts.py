"""What the file from `tuner setup` is worth, on each kind of [simulated leg](simulation.md). It
needs the `myoleg` extra. None of these people was used in tuning. The 20
[given maps](#balancing-on-other-legs) were, with other scatter and other seated curves.

The **set-up's file** has each channel's `seated`, measured in steps of 1 mA with 0.4° of noise, and
the `start_ma` that the set-up's last stage leads to. The walking leg
[differs from the seated one](simulation.md#the-seated-leg). Any walk with `seated` begins with
three strides without current, which are not counted. **Wrong curves** are three times too large or
too small, reversed, flat, or steep at one end of the range; each channel draws one of these.

The walks go through `Balancer`, and are scored as for
[the built-in leg](#balancing-on-the-built-in-leg). The **first lift** is what the first stride's
currents add to the untreated landing, as a share of what the target needs.

For the second table, the deep channel's maximum is lowered, before the set-up, until the foot lands
6° below its target even at that current. The law should then stay at the maximum. The **lift given
away** is how much higher the foot would have landed at the maximum than it did at the current that
the law chose. It is taken in the worst of strides 11 to 60.

For the third, the lift grows in a straight line to 6 to 14°, at a level of 0.2 to 0.6, and stays
there, short of the target. The strides scatter by 1.5°, and the walk ends after 80.
"""

from dataclasses import replace
from functools import partial
from itertools import islice
from random import Random

import numpy as np

from benchmarks import stride_level
from benchmarks.balancing import CONFIG, SHIFT_AFTER, TARGET_DEG, through_a_shift
from benchmarks.common import LEG_NAMES, on_all_cores, parser, print_table
from benchmarks.mishap_walks import GivenLeg, sound_person
from benchmarks.myoleg import MAPS, configured
from benchmarks.set_up import as_set_up, with_wrong_curves
from benchmarks.stride_level import Walk
from devices.simulated.person import Person
from devices.simulated.reaching import currents_for
from tuner import Balancer
from tuner.cohort import scores
from tuner.config.schema import Config
from tuner.simulation import make_person

SHORT_DEG, LOW_STRIDES, PLATEAU_STRIDES = 6.0, 60, 80
SET_UP, NO_CURVES = "The set-up's file", "No `seated`"
NAMES = LEG_NAMES | {"given": "Given maps"}


def walk(seed: int, person: Person, config: Config):
    return stride_level.landings(person, Balancer(config), config, Random(f"noise {seed}"))


def from_each_start(seed: int, leg: str) -> dict[str, tuple[Walk, float]]:
    """Each walk, and its first lift."""
    person, limits_ma = sound_person(seed, leg)
    blind, drop_deg, found = configured(limits_ma), person.leg.drop_deg, {}
    curves = as_set_up(blind, person.leg, seed, start=False)
    for name, config in {
        SET_UP: as_set_up(blind, person.leg, seed),
        "`seated`, from threshold": curves,
        "Wrong curves, from threshold": with_wrong_curves(curves, seed),
        NO_CURVES: blind,
    }.items():
        max_ma = tuple(channel.max_ma for channel in config.channels)
        strides = through_a_shift(walk(seed, person, config), person.leg, seed, max_ma)
        person.leg.drop_deg = drop_deg
        found[name] = strides, 1 + strides[0].error_deg[0] / (TARGET_DEG[0] - drop_deg[0])
    return found


def start_row(leg: str, start: str, results: list[tuple[Walk, float]]) -> list[object]:
    walks, first_lifts = zip(*results, strict=True)
    away = [scores.score(strides[SHIFT_AFTER:]).settles_at - 1 for strides in walks]
    return [
        NAMES[leg],
        start,
        f"{100 * np.median(first_lifts):z.0f} %",
        *scores.cells([scores.score(strides[:SHIFT_AFTER]) for strides in walks]),
        scores.stride_percentile(away, 50),
        sum(any(stride.alerts for stride in strides) for strides in walks),
    ]


def with_and_without(seed: int, person: Person, blind: Config, strides: int) -> dict[str, Walk]:
    person.leg.strides = 0
    configs = {SET_UP: as_set_up(blind, person.leg, seed), NO_CURVES: blind}
    return {name: list(islice(walk(seed, person, c), strides)) for name, c in configs.items()}


def under_a_low_maximum(seed: int, leg: str) -> dict[str, tuple[float, bool]]:
    """The lift given away, and whether an alert came."""
    person, ((deep_ma, deep_max_ma), superficial_ma) = sound_person(seed, leg)
    person.leg.strides, response_deg = 0, person.leg.response_deg
    short_deg = (TARGET_DEG[0] - SHORT_DEG, TARGET_DEG[1])
    most_ma = currents_for(response_deg, short_deg, (deep_max_ma, superficial_ma[1]))[0]
    most_ma = max(most_ma, deep_ma + 0.1 * (deep_max_ma - deep_ma))
    config = configured(((deep_ma, most_ma), superficial_ma))
    return {
        name: (
            max(
                response_deg(most_ma, currents_ma[1])[0] - response_deg(*currents_ma)[0]
                for currents_ma in {stride.applied_ma for stride in strides[10:]}
            ),
            any(stride.alerts for stride in strides),
        )
        for name, strides in with_and_without(seed, person, config, LOW_STRIDES).items()
    }


def on_a_plateau(seed: int) -> dict[str, tuple[float, float, bool]]:
    """The deep level at the end, the lift given away there, and whether an alert came."""
    rng = Random(f"plateau {seed}")
    knee, lift_deg, drop_deg = rng.uniform(0.2, 0.6), rng.uniform(6, 14), rng.uniform(-15, -5)

    def effect_deg(*currents_ma: float) -> tuple[float, float]:
        deep, superficial = CONFIG.levels(currents_ma)
        return lift_deg * min(deep / knee, 1), 16 * superficial

    leg = GivenLeg(effect_deg, (drop_deg, -8.0))
    person = replace(make_person(CONFIG, seed), leg=leg, sd_deg=(1.5, 1.5))
    return {
        name: (
            CONFIG.levels(strides[-1].applied_ma)[0],
            lift_deg - effect_deg(*strides[-1].applied_ma)[0],
            any(stride.alerts for stride in strides),
        )
        for name, strides in with_and_without(seed, person, CONFIG, PLATEAU_STRIDES).items()
    }


def everything(seed: int, leg: str) -> tuple[dict, dict]:
    """Of one person, who is drawn only once."""
    return from_each_start(seed, leg), under_a_low_maximum(seed, leg)


def by_start(results) -> list[tuple[str, list]]:
    return [(start, [each[start] for each in results]) for start in results[0]]


def main() -> None:
    flags = parser(__doc__)
    flags.add_argument("--people", type=int, default=100)
    options = flags.parse_args()
    seeds = range(1 if options.quick else options.people)
    starts, low = [], []
    for leg in [*LEG_NAMES, *["given"] * MAPS.exists()]:
        walks, cut_short = zip(*on_all_cores(partial(everything, leg=leg), seeds), strict=True)
        starts += [start_row(leg, *each) for each in by_start(walks)]
        for start, found in by_start(cut_short):
            given_away_deg, alerted = zip(*found, strict=True)
            cells = (f"{x:.1f}°" for x in np.percentile(given_away_deg, (50, 90, 100)))
            low.append([NAMES[leg], start, *cells, sum(alerted)])
    alerts = "Walks with a false alert"
    print_table(
        ("Leg", "Start", "First lift, median", *scores.HEADINGS, "Strides after a shift", alerts),
        starts,
        f"Each row is of {len(seeds)} people.",
    )
    print_table(
        ("Leg", "Start", "Lift given away, median", "90th percentile", "Worst", alerts),
        low,
        "### A target out of reach",
    )
    rows = []
    for start, found in by_start(on_all_cores(on_a_plateau, seeds)):
        levels, given_away_deg, alerted = np.transpose(found)
        at_most, worst = f"{100 * np.mean(levels > 0.99):.0f} %", f"{given_away_deg.max():.1f}°"
        rows.append([start, at_most, f"{np.median(levels):.2f}", worst, int(alerted.sum())])
    headings = ("Ends at the maximum", "Last level, median", "Lift given away, worst", alerts)
    print_table(("Start", *headings), rows, "### A plateau")


if __name__ == "__main__":
    main()
