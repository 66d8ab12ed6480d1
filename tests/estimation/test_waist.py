"""The waist trigger on the simulated walker, and on one real walk."""

from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from benchmarks.trials import trials
from devices.simulated import body
from estimation.triggers.waist import Settings, Waist
from tests.support import bursts, configured, needs_data, steady_walker
from tuner.offline.trigger_trial.bursts import Burst
from tuner.offline.trigger_trial.scoring import score, swings_s

STILL = (0.0, 0.0, 0.0)
BRISK = (0, 1.2, "left")
BY_HAND = Settings(up_axis=(0, 0, 1), forward_axis=(1, 0, 0), peak_m_s2=2.0, stride_time_s=1.2)


@cache
def simulated(seed, speed_m_s, side):
    """Twenty strides, then a stand."""
    walker = steady_walker(seed, speed_m_s, configured(side=side))
    walker.other_sensor = body.waist(seed, side, 0.01)
    rows = []
    while not walker.standing or rows[-1][0] < walker.truth[-1].contact_s + 6:
        walker.standing = len(walker.truth) >= 20
        rows.append((walker.step(0.0, 0.0)[0], *walker.other_reading[0]))
    table = np.array(rows)
    return table[:, 0], table[:, 1:], [(s.toe_off_s, s.contact_s) for s in walker.truth]


def play(trigger, time_s, acc):
    lifts = []
    for now_s, row in zip(time_s.tolist(), acc.tolist(), strict=True):
        trigger.update(now_s, row, STILL, ())
        lifts.append(trigger.lift)
    return [Burst(on_s, off_s, "lift") for on_s, off_s in bursts(time_s, lifts)]


def share(found, swings, after=10):
    result = score(found, "lift", swings, swings[after][1])
    return result.right / result.strides


def drawn(peaks):
    """Forward peaks, as (time, height), in a 1.2 s stride whose right heel strikes at 0.6 s."""
    time_s = np.arange(0, 12, 0.01)
    forward = sum(height * np.exp(-(((time_s - at_s) / 0.07) ** 2)) for at_s, height in peaks)
    angle = 2 * np.pi * time_s / 1.2
    return time_s, np.column_stack([forward, -np.sin(angle + 0.5), 9.81 + np.cos(2 * angle)])


def starts_s(changes):
    peaks = {k: (0.6 * k, 3.0) for k in range(20)} | changes
    return np.array([b.on_s for b in play(Waist("left", BY_HAND), *drawn(peaks.values()))])


@pytest.mark.parametrize(
    ("seed", "speed_m_s", "side"),
    [BRISK, (1, 0.2, "right"), (2, 0.7, "right")],
)
def test_it_lifts_in_each_swing_and_stops_with_the_walker(seed, speed_m_s, side):
    time_s, acc, swings = simulated(seed, speed_m_s, side)
    found = play(Waist(side, Settings()), time_s, acc)
    assert share(found, swings) == 1
    assert found[-1].on_s < swings[-1][1] + 1.5
    assert found[-1].off_s < time_s[-1] - 2


@pytest.mark.parametrize("rate_hz", [50, 1000])
def test_any_sample_rate(rate_hz):
    time_s, acc, swings = simulated(*BRISK)
    new_s = np.arange(0, time_s[-1], 1 / rate_hz)
    acc = np.column_stack([np.interp(new_s, time_s, column) for column in acc.T])
    assert share(play(Waist("left", Settings()), new_s, acc), swings) == 1


def test_found_values_given_by_hand_work_from_the_start():
    time_s, acc, swings = simulated(*BRISK)
    play(first := Waist("left", Settings()), time_s, acc)
    second = Waist("left", Settings(**first.values()))
    assert second.ready
    assert share(play(second, time_s, acc), swings, after=2) == 1


def test_a_weak_peak_counts_when_it_is_due():
    assert starts_s({11: (6.6, 1.5)}) == pytest.approx(starts_s({}), abs=0.03)


def test_an_early_peak_waits_for_the_usual_time():
    assert starts_s({11: (6.35, 3.0)}) == pytest.approx(starts_s({}), abs=0.05)


def test_no_burst_without_a_peak():
    assert len(starts_s({11: (6.6, 0.0)})) == len(starts_s({})) - 1


def test_swaying_on_the_spot_gives_no_burst():
    time_s, acc = drawn([(0.6 * k, 3.0) for k in range(20)])
    acc[:, 2] = 9.81
    assert not play(Waist("left", BY_HAND), time_s, acc)


def test_it_is_not_ready_while_forward_is_unclear():
    time_s = np.arange(0, 16, 0.01)
    angle = 2 * np.pi * time_s / 1.2
    symmetric = np.column_stack([np.cos(2 * angle), np.sin(angle), 9.81 + np.cos(2 * angle)])
    shaken = np.random.default_rng(0).normal((0, 0, 9.81), 2.0, (len(time_s), 3))
    for acc in (symmetric, shaken, 0 * shaken, 1e300 * shaken):
        assert not play(trigger := Waist("left", Settings()), time_s, acc)
        assert not trigger.ready


@pytest.mark.parametrize(("turn_deg", "ready"), [(80, True), (180, False)])
def test_a_turned_belt_is_found_again_unless_it_may_be_walking_backwards(turn_deg, ready):
    time_s, acc, swings = simulated(*BRISK)
    play(trigger := Waist("left", Settings()), time_s, acc)
    turn = Rotation.from_rotvec(np.radians(turn_deg) * np.array(trigger.values()["up_axis"]))
    found = play(trigger, time_s, turn.apply(acc))
    assert trigger.ready == ready
    assert share(found, swings, after=14) == ready


@pytest.mark.parametrize("leap_s", [-100.0, 1e9])
def test_a_leap_in_time_ends_the_burst(leap_s):
    time_s, acc, swings = simulated(*BRISK)
    cut = np.searchsorted(time_s, sum(swings[12]) / 2)
    play(trigger := Waist("left", Settings()), time_s[:cut], acc[:cut])
    assert trigger.lift
    trigger.update(time_s[cut] + leap_s, acc[cut].tolist(), STILL, ())
    assert trigger.ready
    assert not trigger.lift


@pytest.mark.parametrize(
    "values",
    [
        {"peak_share": 2.0},
        {"stride_time_s": float("nan")},
        {"up_axis": STILL},
        {"forward_axis": (0, 0, -1), "up_axis": (0, 0, 1)},
    ],
)
def test_absurd_settings_are_named(values):
    with pytest.raises(ValueError, match=next(iter(values))):
        Settings(**values)


@needs_data
@pytest.mark.parametrize("side", ["left", "right"])
def test_a_real_slow_walk_at_any_mounting(side):
    trial = trials("waist/stroke_treadmill")[0]
    events = trial.table("events.csv")
    events = events[events["side"] == side]
    swings = swings_s(
        *(events["time_s"][events["event"] == e] for e in ("toe_off", "initial_contact"))
    )
    acc = Rotation.from_rotvec((0.7, -1.9, 1.1)).apply(np.array(trial.recording.acc))
    assert share(play(Waist(side, Settings()), trial.recording.time_s, acc), swings) >= 0.9
