"""The nerve cuff, on synthetic signals."""

from functools import cache

import numpy as np
import pytest

from benchmarks.nerve_cuff import ZERO, cuff_walk
from estimation.triggers.nerve_cuff import NerveCuff, Settings
from tests.support import bursts
from tuner.offline.trigger_trial.bursts import Burst
from tuner.offline.trigger_trial.scoring import score


@cache
def walk():
    return cuff_walk(3, 0.8, 18.0)


def run(rows, sizes=(200,), **keys):
    trigger, states, last = NerveCuff("right", Settings(**keys)), [], 0
    while last < len(rows):
        first, last = last, last + sizes[len(states) % len(sizes)]
        trigger.update(last / 20000, ZERO, ZERO, rows[first:last].ravel())
        states.append((last / 20000, trigger.lift, trigger.calf))
    times_s, lifts, calves = np.array(states).T
    assert not (lifts * calves).any()
    return trigger, bursts(times_s, lifts), bursts(times_s, calves)


def test_both_bursts_are_right_under_artefacts_and_with_the_values_set_by_hand():
    trigger, *found = run(walk().rows)
    _, *by_hand = run(walk().rows, **trigger.values())
    for from_s, both in ((walk().swings_s[7][1], found), (0.0, by_hand)):
        for kind, spans in zip(("lift", "calf"), both, strict=True):
            result = score([Burst(*span, kind) for span in spans], kind, walk().swings_s, from_s)
            assert result.right == result.strides >= 3


def test_block_size_and_unit_do_not_matter():
    _, lifts, _ = run(walk().rows)
    _, others, _ = run(1e-6 * walk().rows + 1e-3, (41, 400, 133))
    assert others == pytest.approx(lifts, abs=0.021)


def test_noise_and_pulses_alone_give_nothing():
    rows = np.random.default_rng(0).normal(0, 1, (200_000, 2))
    rows[::500] += 3000 * (np.arange(400) % 40 < 16)[:, None]
    assert not run(rows)[0].ready
    _, lifts, calves = run(rows, tibial_threshold=1.2, peroneal_threshold=1.2)
    assert len(lifts) == len(calves) == 0


@pytest.mark.parametrize(("leap_s", "extra"), [(0.3, ()), (0.3, (1.0,)), (-5, (0.0, 0.0, 0.0))])
def test_a_break_ends_the_burst(leap_s, extra):
    time_s = sum(walk().swings_s[9]) / 2
    trigger, *_ = run(walk().rows[: int(time_s * 20000)])
    assert trigger.lift
    trigger.update(time_s + leap_s, ZERO, ZERO, extra)
    assert not trigger.lift


def test_absurd_settings_name_their_key():
    with pytest.raises(ValueError, match="rate_hz"):
        Settings(rate_hz=100)
