"""The heel switch and the hand switch."""

from functools import cache

import numpy as np
import pytest

from benchmarks.trials import trials
from benchmarks.triggers import measure
from devices.simulated import body
from estimation.triggers import hand_switch, heel_switch
from tests.support import bursts, needs_data, steady_walker

ZERO = (0.0, 0.0, 0.0)


@cache
def walk():
    walker = steady_walker()
    walker.other_sensor = body.heel_switch(0, "right", 0.01)
    loads = [(walker.step(0, 0), walker.other_reading[2][0])[1] for _ in range(1500)]
    return np.array(loads), list(walker.truth)


def heel(**keys):
    return heel_switch.HeelSwitch("right", heel_switch.Settings(**keys))


def hand(**keys):
    return hand_switch.HandSwitch("right", hand_switch.Settings(**keys))


def run(trigger, readings, presses=()):
    lifts = []
    for n, reading in enumerate(readings):
        if n in presses:
            trigger.press()
        trigger.update(n / 100, ZERO, ZERO, () if reading is None else (reading,))
        lifts.append(trigger.lift)
    return bursts(np.arange(len(lifts)) / 100, lifts)


@pytest.mark.parametrize(
    ("change", "keys"),
    [
        (lambda x: x, {}),
        (lambda x: 1e-4 * x - 70, {}),
        (lambda x: 1.0 * (x > 1500), {}),
        (lambda x: 4095 - x, {"invert": True}),
    ],
)
def test_every_swing_from_the_first_is_lifted_and_the_values_repeat_it(change, keys):
    loads, truth = walk()
    trigger = heel(**keys)
    for found in (run(trigger, change(loads)), run(heel(**trigger.values()), change(loads))):
        for (on_s, off_s), stride in zip(found[: len(truth)], truth, strict=True):
            assert stride.heel_off_s < on_s < stride.toe_off_s
            assert off_s == pytest.approx(stride.contact_s, abs=0.06)


def test_the_sound_heel_starts_the_burst_with_its_strike():
    loads, truth = walk()
    found = run(heel(foot="sound"), loads)
    assert found[:8, 0] == pytest.approx([s.contact_s for s in truth[:8]], abs=0.06)


@pytest.mark.parametrize("sway", [0, 30, 600])
def test_standing_and_sitting_give_no_repeated_bursts(sway):
    noise = np.random.default_rng(0).normal(0, 8, 3000)
    standing = 1900 + sway * np.sin(np.arange(3000) / 40) + noise
    assert len(run(heel(), standing)) == 0
    found = run(heel(), np.r_[walk()[0], standing, 400 + noise])
    assert sum(found[:, 0] > 15.2) == 1  # the heel's leaving the floor
    assert np.diff(found).max() < 2.6


def test_a_lost_column_ends_the_burst():
    loads, truth = walk()
    last = int(100 * truth[2].toe_off_s)
    assert run(heel(), [*loads[:last], *[None] * 200])[-1, 1] < last / 100 + 0.3


def test_the_button_is_debounced_and_a_jammed_one_is_ignored():
    readings = [1] * 50 + [0] * 50 + [1, 0, 1, 0] + [1] * 30 + [0] + [1] * 30 + [0] * 30
    assert run(hand(), readings) == pytest.approx(np.array([[1.06, 1.67]]))


@pytest.mark.parametrize(
    ("presses", "burst_s", "wanted"),
    [
        ([10, 130], 0.8, [[0.1, 0.9], [1.3, 2.1]]),
        ([10, 50], 0.8, [[0.1, 0.5]]),
        ([10, *range(60, 400, 3)], 0.8, [[0.1, 0.6]]),
        ([10, *range(76, 400, 3)], 0.3, [[0.1, 0.4]]),
    ],
)
def test_the_key(presses, burst_s, wanted):
    found = run(hand(burst_s=burst_s), [None] * 400, presses)
    assert found == pytest.approx(np.array(wanted), abs=0.011)


def test_absurd_settings_name_their_key():
    with pytest.raises(ValueError, match="loaded_threshold"):
        heel(loaded_threshold=1, unloaded_threshold=2)
    with pytest.raises(ValueError, match="burst_s"):
        hand(burst_s=60)


@needs_data
def test_real_heels():
    scores = [measure(("heel-switch", t, t.side)).score for t in trials("shank/foot_switch")]
    assert sum(s.right for s in scores) >= 0.99 * sum(s.strides for s in scores) > 50
