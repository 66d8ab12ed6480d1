"""The closed loop, on simulated people who leave the straight walk and then take it up again.

Each person walks 25 strides in automatic mode, makes a detour, and walks 5 more. The last four
landings are compared with the mean of the five before the detour, without the scatter from stride
to stride. The largest difference in either angle counts. The first row has no detour, and shows how
far the loop moves a landing by itself. In the second table the same people move the foot without
stepping.
"""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from benchmarks.common import on_all_cores, parser, print_table
from devices.simulated import fidgets
from devices.simulated.motions import Motion, Stand
from devices.simulated.walker import Piece
from tuner import Controller, load_config
from tuner.simulation import make_walker

SEEDS = range(1000, 1040)
SETTLING_STRIDES, STRIDES_AFTER = 25, 5


class Detour(NamedTuple):
    strides: int  # that the person took in it
    lifted: int  # of those
    learnt: int
    bursts_s: list[float]  # the length of each burst that began in it
    first_lifted: bool  # the first forward stride after it
    moved_deg: float  # the landing, from the second forward stride on, against that before it
    alerted: bool


def walk(seed: int, pieces: Sequence[Piece], speed_m_s: float | None = None) -> Detour:
    config = load_config()
    walker, controller = make_walker(config, seed), Controller(config)
    walker.person.speed_m_s = speed_m_s or walker.person.speed_m_s
    walker.person.toe_out_deg = Random(seed).uniform(0, 20)
    steps = sum(isinstance(piece, dict) for piece in pieces)
    walker.route = iter([*[{}] * SETTLING_STRIDES, *pieces])
    controller.arm()
    currents_ma, alerted = (0.0, 0.0), False
    rows, learnt_s = [], []
    while len(walker.truth) < SETTLING_STRIDES + steps + STRIDES_AFTER:
        sample = walker.step(*currents_ma)
        output = controller.step(*sample)
        currents_ma = (output.deep_ma, output.superficial_ma)
        rows.append((sample[0], output.deep_ma))
        alerted |= len(walker.truth) >= SETTLING_STRIDES and bool(controller.alerts)
        if output.stride and output.decision.learnt:
            learnt_s.append(output.stride.contact_s)
    time_s, deep_ma = np.array(rows).T
    truth = list(walker.truth)
    before, after = truth[:SETTLING_STRIDES], truth[SETTLING_STRIDES + steps :]
    on = np.interp([(t.toe_off_s + t.contact_s) / 2 for t in truth], time_s, deep_ma) > 0
    from_s, to_s = before[-1].contact_s + 0.1, after[0].heel_off_s
    edges_s = time_s[np.flatnonzero(np.diff(deep_ma > 0))]
    usual_deg = np.mean([t.noise_free_deg for t in before[-5:]], axis=0)
    return Detour(
        strides=steps,
        lifted=int(on[SETTLING_STRIDES : SETTLING_STRIDES + steps].sum()),
        learnt=sum(from_s < contact_s < to_s for contact_s in learnt_s),
        bursts_s=[
            b - a for a, b in zip(edges_s[::2], edges_s[1::2], strict=False) if from_s < a < to_s
        ],
        first_lifted=bool(on[SETTLING_STRIDES + steps]),
        moved_deg=float(np.abs([t.noise_free_deg - usual_deg for t in after[1:]]).max()),
        alerted=alerted,
    )


def other_steps(seed: int) -> dict[str, Detour]:
    rng = Random(seed)
    back, aside_m = (
        {"direction_deg": 180.0, "length_m": rng.uniform(0.25, 0.7)},
        rng.uniform(0.2, 0.5),
    )
    aside = {"direction_deg": rng.choice((-90.0, 90.0)), "length_m": aside_m}
    ramp = {"ramp_deg": rng.choice((-10.0, 10.0)), "length_m": rng.uniform(0.3, 0.5)}
    march = {"length_m": 0.0, "clearance_m": rng.uniform(0.06, 0.15), "push_off_deg": 20.0}
    return {
        "None: 10 more forward strides": walk(seed, [{}] * 10),
        "10 backward steps": walk(seed, [back] * 10),
        "20 side steps": walk(seed, [aside] * 20),
        "15 shuffles of 0.25 m": walk(seed, [{"length_m": 0.25}] * 15, rng.uniform(0.5, 1.4)),
        "10 short strides on a 10° ramp": walk(seed, [*[ramp] * 9, ramp | {"ramp_deg": 0.0}]),
        "10 steps on the spot, from rest": walk(seed, [Stand(6.0), *[march] * 10]),
    }


def without_stepping(seed: int) -> dict[str, Detour]:
    between = Random(seed).uniform
    motions: dict[str, Motion] = {
        "Heel raises": fidgets.HeelRaises(6, between(20, 45), between(0.4, 1), between(0, 2)),
        "Knee extensions": fidgets.KneeExtensions(
            5, between(40, 80), between(0.6, 1.5), between(0, 2)
        ),
        "A crossed leg that bobs": fidgets.CrossedLeg(25, between(0.7, 2), between(4, 15)),
        "An exercise bicycle": fidgets.Pedalling(4, 6, between(0.6, 1.2), between(0, 360)),
        "A wheelchair ride": fidgets.WheelchairRide(4, between(1, 4), between(3, 6)),
        "Lying after a fall": fidgets.Fall(25, between(55, 90)),
    }
    return {
        name: walk(seed, [Stand(between(0.3, 4)), motion, Stand(1.0)])
        for name, motion in motions.items()
    }


def _stepping_row(name: str, walks: list[Detour]) -> list[object]:
    strides, moved_deg = sum(w.strides for w in walks), [w.moved_deg for w in walks]
    return [
        name,
        f"{100 * sum(w.lifted for w in walks) / strides:.1f} %",
        f"{100 * sum(w.learnt for w in walks) / strides:.1f} %",
        sum(deg <= 3 for deg in moved_deg),
        f"{np.median(moved_deg):.1f}°, {max(moved_deg):.1f}°",
        sum(w.alerted for w in walks),
    ]


def _still_row(name: str, walks: list[Detour]) -> list[object]:
    counts = [len(w.bursts_s) for w in walks]
    lengths_s = [length_s for w in walks for length_s in w.bursts_s] or [0.0]
    return [
        name,
        sum(count <= 2 for count in counts),
        max(counts),
        f"{np.median(lengths_s):.1f} s, {max(lengths_s):.1f} s",
        sum(w.first_lifted for w in walks),
        sum(w.alerted for w in walks),
    ]


def main() -> None:
    seeds = SEEDS[:1] if parser(__doc__).parse_args().quick else SEEDS
    people = on_all_cores(other_steps, seeds)
    heading = ("Its steps with current", "Learnt from", "People within 3° after it")
    print_table(
        ("Detour", *heading, "Difference: median, worst", "People with an alert"),
        [_stepping_row(name, [each[name] for each in people]) for name in people[0]],
        f"**Other steps**, by {len(seeds)} people.",
    )
    people = on_all_cores(without_stepping, seeds)
    heading = ("People with two bursts or fewer", "Most bursts", "Length of a burst: median, worst")
    print_table(
        ("Movement", *heading, "People whose next step was lifted", "People with an alert"),
        [_still_row(name, [each[name] for each in people]) for name in people[0]],
        "**Movement without stepping.**",
    )


if __name__ == "__main__":
    main()
