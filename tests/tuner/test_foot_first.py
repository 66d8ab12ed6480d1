"""The measured foot outranks the map, whatever the leg and whatever is measured."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import Walk, configured
from tuner import Balancer, load_config
from tuner.control.choice import Chooser
from tuner.control.outputs import Mode

TARGET_DEG = (12, 0)
BENCH = {"port": "none", "bench": True}
CONFIGS = [
    load_config(),
    configured(strategy="sequential", deep={"start_ma": 22}),
    configured(stimulator=BENCH | {"kind": "rehastim2"}, deep={"threshold_ma": 9.1}),
    configured(stimulator=BENCH | {"kind": "p24", "fine_steps": True}),
]
angles = st.tuples(st.floats(-45, 60), st.floats(-45, 45))


def walk(leg, strides, config=CONFIGS[0], departures_deg=()):
    """Rows of the currents given and the angles measured; and the last plan."""
    balancer, rows = Balancer(config), []
    applied_ma = balancer.plan.amplitudes_ma
    for stride in range(strides):
        measured_deg = np.array(leg(*config.levels(applied_ma)), dtype=float)
        measured_deg += departures_deg[stride] if stride < len(departures_deg) else 0
        rows.append((*applied_ma, *measured_deg))
        applied_ma = balancer.update(applied_ma, measured_deg)
    return np.array(rows), balancer.plan


def s_curve(level, middle, width):
    return 1 / (1 + np.exp((middle - level) / width))


@st.composite
def legs(draw):
    drop, lift, eversion = (draw(st.floats(*span)) for span in ((-30, 20), (0, 70), (0, 40)))
    middle, width, cross_talk = (draw(st.floats(*span)) for span in ((0, 1), (0.02, 0.4), (0, 0.6)))
    return lambda d, s: (
        drop + lift * s_curve(d + cross_talk * s, middle, width),
        -15 + eversion * s_curve(s + cross_talk * d, middle, width),
    )


@settings(max_examples=60)
@given(legs(), st.sampled_from(CONFIGS), st.lists(angles | st.just((0, 0)), max_size=20))
def test_no_channel_rises_after_a_stride_that_overshot(leg, config, departures_deg):
    rows, _ = walk(leg, 20, config, departures_deg)
    overshot = rows[:-1, 2:] - TARGET_DEG > 5
    assert (np.diff(rows[:, :2], axis=0)[overshot] <= 0).all()


@settings(max_examples=60)
@given(st.lists(st.tuples(st.tuples(st.floats(0, 30), st.floats(0, 30)), angles), max_size=12))
def test_nor_when_the_currents_were_not_the_laws_own(strides):
    balancer = Balancer(load_config())
    for applied_ma, measured_deg in strides:
        next_ma = balancer.update(applied_ma, measured_deg)
        for channel in (0, 1):
            if measured_deg[channel] > TARGET_DEG[channel] + 5:
                assert next_ma[channel] <= applied_ma[channel]


def test_nor_after_a_stride_that_teaches_nothing():
    stride = Walk().take(1).strides[0]
    chooser = Chooser(load_config(), lambda asked_ma: (asked_ma, None))
    chooser.ask(0, 14.0)  # a rise that came too late for the burst of this stride
    chooser.ask(1, 14.0)
    doubtful = replace(stride, valid=False, reason="turn", sagittal_deg=18.0, coronal_deg=-9.0)
    assert chooser.decide(doubtful, Mode.AUTO).plan.amplitudes_ma == (10, 14)


@settings(max_examples=30)
@given(st.floats(-25, -8), st.floats(8, 14), st.floats(0.7, 2.5), st.floats(-15, -3))
def test_a_foot_that_lacks_lift_loses_none(drop_deg, lift_deg, bend, inversion_deg):
    rows, plan = walk(lambda d, s: (drop_deg + lift_deg * d**bend, inversion_deg + 20 * s), 30)
    assert (np.diff(rows[:, 2]) >= 0).all() and rows[-1, 0] == 30
    assert "deep_max" in plan.at_limit


@settings(max_examples=30)
@given(st.floats(0.2, 0.5), st.floats(6, 14), st.floats(-15, -5))
def test_current_that_moves_nothing_is_given_up(knee, lift_deg, drop_deg):
    rows, plan = walk(lambda d, s: (drop_deg + lift_deg * min(d / knee, 1), -8 + 16 * s), 60)
    assert rows[-10:, 0].max() < 29 and "deep_plateau" in plan.at_limit
    assert (np.maximum.accumulate(rows[:, 2]) - rows[:, 2]).max() <= 0.5


@pytest.mark.parametrize("channel", [0, 1])
@pytest.mark.parametrize("seated", [False, True])
def test_so_is_a_channel_that_never_moves_the_foot(channel, seated):
    """Only a seated curve tells it from a long dead zone before the top of the range."""
    curve = {"seated": [[ma, 22 * s_curve(ma, 19, 2.5)] for ma in range(10, 31)]} if seated else {}
    config = configured(deep=curve, superficial=curve)
    rows, plan = walk(lambda d, s: (-6 + 26 * d * channel, -9 + 16 * s * (1 - channel)), 30, config)
    assert rows[:, channel].max() < 30 or not seated
    assert plan.alerts == (("deep_no_response", "superficial_no_response")[channel],)
    assert rows[-1, channel] == 10


@pytest.mark.parametrize(
    "lift",
    [
        lambda d: 45 * s_curve(d, 0.75, 0.05),  # a long dead zone
        lambda d: 20 * s_curve(d, 0.15, 0.03) + 20 * s_curve(d, 0.7, 0.04),  # a flat between rises
        lambda d: 60 * (1 - np.exp(-5 * d)),
    ],
)
def test_unusual_curves_are_followed_to_the_target(lift):
    rows, _ = walk(lambda d, s: (-18 + lift(d), -12 + 22 * s), 20)
    assert rows[-5:, 2:] == pytest.approx(np.tile(TARGET_DEG, (5, 1)), abs=1)


@pytest.mark.parametrize(("jump_deg", "back_by"), [(15, 34), (-15, 35)])
def test_a_foot_that_stays_far_off_is_believed(jump_deg, back_by):
    """A sudden loss may be a loose electrode, so the first rises after it are small."""
    departures_deg = [(0, 0)] * 30 + [(jump_deg, 0)] * 8
    rows, _ = walk(lambda d, s: (-15 + 55 * d, -9 + 18 * s), 38, departures_deg=departures_deg)
    assert rows[back_by:, 2] == pytest.approx(12, abs=2) and rows[34, 2] == pytest.approx(12, abs=5)


@pytest.mark.parametrize("lift", [lambda d: 100 * max(d - 0.75, 0), lambda d: 10 * d])
def test_noise_that_looks_like_a_plateau_costs_little_lift(lift):
    lost_deg = []
    for seed in range(8):
        noise_deg = np.random.default_rng(seed).normal(0, 2.5, (50, 2))
        rows, _ = walk(lambda d, s: (-8 + lift(d), -10 + 20 * s), 50, departures_deg=noise_deg)
        lost_deg.append(min(-8 + lift(1), 12) - np.median(rows[30:, 2] - noise_deg[30:, 0]))
    assert np.median(lost_deg) < 0.5 and max(lost_deg) < 2.5
