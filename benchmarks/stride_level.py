"""A law with no samples: it is given each stride's angles, through `Balancer`.

The walks are scored as `tuner cohort` scores its own.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from random import Random
from statistics import fmean

from benchmarks.common import on_all_cores
from benchmarks.set_up import RESTING_STRIDES
from devices.simulated.person import Person
from tuner import Balancer
from tuner.balancing.integral import Integral
from tuner.cohort import scores
from tuner.cohort.walks import Landing, off_target
from tuner.config.schema import Config, Pair

Walk = list[Landing]
Response = Callable[[float, float], Pair]

HEADINGS = ("Law", "People", *scores.HEADINGS)
_TUNING_SEEDS = 10_000  # and on; these people are never scored


def landings(
    person: Person,
    balancer: Balancer,
    config: Config,
    rng: Random,
    response: Response | None = None,
) -> Iterator[Landing]:
    """From a rested leg. `response` takes the place of the leg's own."""
    person.leg.strides = 0
    walk_unaided(person, balancer, config, rng)
    applied_ma = balancer.plan.amplitudes_ma
    while True:
        true_deg = (response or person.leg.response_deg)(*applied_ma)
        (lift_deg, turn_deg), _ = person.draw_variation(rng)
        measured_deg = (true_deg[0] + lift_deg, true_deg[1] + turn_deg)
        person.leg.strides += 1
        next_ma = balancer.update(applied_ma, measured_deg)
        errors_deg = off_target(true_deg, config), off_target(measured_deg, config)
        yield Landing(*errors_deg, applied_ma, alerts=balancer.plan.alerts)
        applied_ma = next_ma


def walk_unaided(person: Person, balancer: Balancer, config: Config, rng: Random) -> None:
    """As the set-up advises."""
    for _ in range(RESTING_STRIDES if config.deep.seated else 0):
        (drop, inversion), (lift, turn) = (
            person.leg.response_deg(0.0, 0.0),
            person.draw_variation(rng)[0],
        )
        balancer.update((0.0, 0.0), (drop + lift, inversion + turn))


def integral(gains: Pair) -> Callable[[Config], Integral]:
    return partial(Integral, gains=gains)


def best_gains(
    walks: Callable[..., list[Walk]], grid: Sequence[float], people: int
) -> dict[str, Pair]:
    """Of integral control, by a row's name. `walks(seed, gains=...)` gives a walk for each pair."""
    pairs = list(product(grid, repeat=2))
    each = on_all_cores(partial(walks, gains=pairs), range(_TUNING_SEEDS, _TUNING_SEEDS + people))
    scored = {gains: [scores.score(w[n]) for w in each] for n, gains in enumerate(pairs)}
    quickest = min(pairs, key=lambda g: fmean(min(s.settles_at, 50) for s in scored[g]))
    steadiest = min(pairs, key=lambda g: scores.rms_deg(scored[g]))
    return {
        f"Integral, quickest gains {quickest}": quickest,
        f"Integral, steadiest gains {steadiest}": steadiest,
    }


def row(name: str, walks: Sequence[Walk], by_strides: tuple[int, int]) -> list[str]:
    """Under `HEADINGS`, with the share of people who had settled by each of these strides."""
    scored = [scores.score(walk) for walk in walks]
    cells = scores.cells(scored)
    for n, stride in enumerate(by_strides):
        cells[n] += f" ({100 * fmean(s.settles_at <= stride for s in scored):.0f} % by {stride})"
    return [name, str(len(walks)), *cells]
