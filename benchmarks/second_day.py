"""Each person walks 60 strides on the mild built-in leg, and again on a second day.

In between, each channel has become 15 % stronger or weaker. The second walk starts either from the
first one's map and currents, as `--from` does, or from threshold. It is scored as for
[the built-in leg](#balancing-on-the-built-in-leg).
"""

from dataclasses import replace
from itertools import islice
from random import Random

from benchmarks.balancing import CONFIG
from benchmarks.common import on_all_cores, parser, print_table
from benchmarks.stride_level import Walk, landings
from tuner import Balancer
from tuner.balancing.carry_over import carry_over
from tuner.cohort.scores import HEADINGS, cells, score
from tuner.sessions.learnt import starting_at
from tuner.simulation import make_person

PEOPLE, FIRST_DAY_STRIDES, SECOND_DAY_STRIDES = 200, 60, 30


def second_day(seed: int) -> tuple[Walk, Walk]:
    """With the first day's session, and without."""
    person, rng = make_person(CONFIG, seed), Random(f"days {seed}")

    def walk(balancer: Balancer, strides: int = SECOND_DAY_STRIDES) -> Walk:
        return list(islice(landings(person, balancer, CONFIG, rng), strides))

    yesterday = Balancer(CONFIG)
    tried_ma = [each.applied_ma for each in walk(yesterday, FIRST_DAY_STRIDES)]
    for name in ("deep", "superficial"):
        nerve, gain = getattr(person.leg, name), rng.choice((0.85, 1.15))
        changed = replace(
            nerve, lift_deg=gain * nerve.lift_deg, eversion_deg=gain * nerve.eversion_deg
        )
        setattr(person.leg, name, changed)
    today = Balancer(starting_at(CONFIG, tried_ma[-1]))
    today._loop.leg.resume(carry_over(yesterday._loop.leg.known, tried_ma, CONFIG))
    return walk(today), walk(Balancer(CONFIG))


def main() -> None:
    people = 2 if parser(__doc__).parse_args().quick else PEOPLE
    days = zip(*on_all_cores(second_day, range(people)), strict=True)
    print_table(
        ("Start", "People", *HEADINGS[:3]),
        [
            (name, people, *cells(list(map(score, walks)))[:3])
            for name, walks in zip(("`--from` the day before", "From threshold"), days, strict=True)
        ],
    )


if __name__ == "__main__":
    main()
