"""Simulated shank recordings, and what a trigger makes of them."""

from functools import cache

import numpy as np
from scipy.spatial.transform import Rotation

from devices.simulated import body
from devices.simulated.motions import Stand
from tests.support import bursts, steady_walker
from tuner.offline.trigger_trial.bursts import Burst
from tuner.offline.trigger_trial.scoring import score


@cache
def shank_walk(seed, speed_m_s, strides=12):
    """Rows of time, acceleration and rate, and the true swings. It ends with 6 s of standing."""
    walker = steady_walker(seed, speed_m_s)
    walker.other_sensor = body.shank(seed, "left", 0.01)
    rows, end_s = [], np.inf
    while not rows or rows[-1][0] < end_s:
        time_s = walker.step(0.0, 0.0)[0]
        rows.append((time_s, *walker.other_reading[0], *walker.other_reading[1]))
        if len(walker.truth) == strides and end_s == np.inf:
            walker.queue(Stand(60.0))
            end_s = time_s + 6
    table, mounting = np.array(rows), Rotation.random(random_state=seed)
    table[:, 1:4] = mounting.apply(table[:, 1:4])
    table[:, 4:] = mounting.apply(table[:, 4:]) + np.array([4.0, -3.0, 3.0])
    return table, [(stride.toe_off_s, stride.contact_s) for stride in walker.truth]


def resampled(table, rate_hz):
    times_s = np.arange(table[0, 0], table[-1, 0], 1 / rate_hz)
    return np.column_stack([np.interp(times_s, table[:, 0], column) for column in table.T])


def play(trigger, table):
    flags = []
    for time_s, *row in table.tolist():
        trigger.update(time_s, tuple(row[:3]), tuple(row[3:]), ())
        assert not (trigger.lift and trigger.calf)
        flags.append((trigger.lift, trigger.calf))
    return [
        Burst(on_s, off_s, kind)
        for kind, column in zip(("lift", "calf"), np.array(flags).T, strict=True)
        for on_s, off_s in bursts(table[:, 0], column)
    ]


def all_right(found, kind, swings, skipped=5):
    result = score(found, kind, swings[skipped:])
    return result.right == result.strides >= 5


def seated_swinging():
    time_s = np.arange(0, 20, 0.02)
    angle, zero = 0.5 * np.sin(5 * time_s), 0 * time_s
    rate_dps = np.degrees(2.5 * np.cos(5 * time_s))
    return np.column_stack(
        [time_s, -9.81 * np.sin(angle), zero, 9.81 * np.cos(angle), zero, rate_dps, zero]
    )


def nonsense():
    """Time that stalls, leaps and goes back, with readings from nothing to the absurd."""
    rng = np.random.default_rng(0)
    steps_s = rng.choice([0.01, 0.2, 0.0, -5.0, 1e6], 1500, p=[0.9, 0.05, 0.03, 0.01, 0.01])
    sizes = np.repeat(rng.choice([0.0, 10.0, 1e300], 15), 100)[:, None]
    return np.column_stack([np.cumsum(steps_s), sizes * rng.normal(size=(1500, 6))])
