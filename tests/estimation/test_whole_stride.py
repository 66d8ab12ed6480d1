"""Pitch at toe-off and in early swing, and the time that the foot takes to come down."""

from dataclasses import replace
from math import isnan, log, nan

import numpy as np
import pytest

from benchmarks import accuracy
from benchmarks.trials import Trial
from estimation.gait import EARLY_SWING_SHARE
from estimation.instep.events import lowering_time_s
from tests.support import DATA, Walk, needs_data


def strides_landing_at(sagittal_deg):
    walk = Walk()
    walk.controller.stop()
    walk.walker.person.leg.drop_deg = (sagittal_deg, -8)
    return walk.take(3).strides


@pytest.mark.parametrize("rate_hz", [50, 200])
@pytest.mark.parametrize("landing_deg", [6, 25])
def test_lowering_is_a_time_whatever_the_angle_and_the_rate(rate_hz, landing_deg):
    time_s, contact_s, constant_s = np.arange(0, 1, 1 / rate_hz), 0.213, 0.05
    pitch_deg = landing_deg * np.exp(-np.maximum(time_s - contact_s, 0) / constant_s)
    found_s = lowering_time_s(time_s, pitch_deg, contact_s, landing_deg)
    assert found_s == pytest.approx(constant_s * log(10), abs=0.002)


def test_a_foot_that_never_comes_down_has_no_lowering_time():
    assert isnan(lowering_time_s(np.arange(9.0), np.full(9, 10.0), 2.5, 10.0))


@pytest.mark.parametrize(("sagittal_deg", "lowered"), [(20, True), (-2, False), (-12, False)])
def test_only_a_foot_that_lands_toes_up_is_lowered(sagittal_deg, lowered):
    for stride in strides_landing_at(sagittal_deg):
        assert 0.05 < stride.lowering_time_s < 0.2 if lowered else isnan(stride.lowering_time_s)


def test_the_pitches_lie_on_the_strides_curve():
    for stride in strides_landing_at(10):
        times_s = stride.toe_off_s + np.array([0, EARLY_SWING_SHARE]) * stride.swing_time_s
        expected_deg = np.interp(times_s, stride.curves.time_s, stride.curves.sagittal_deg)
        found_deg = (stride.toe_off_pitch_deg, stride.early_swing_pitch_deg)
        assert found_deg == pytest.approx(expected_deg, abs=0.3)
        assert found_deg[0] < found_deg[1] < stride.mid_swing_pitch_deg


def test_what_is_not_known_leaves_equal_strides_equal():
    stride = strides_landing_at(-12)[0]
    assert replace(stride, lowering_time_s=-nan) == stride


@needs_data
@pytest.mark.parametrize("side", ["left", "right"])
def test_against_motion_capture(side):
    errors = accuracy.whole_stride_errors(Trial(DATA / "foot" / "optical" / side))
    assert len(errors) > 20 and (np.sqrt(np.mean(errors**2, axis=0)) < (1.5, 2.5, 8)).all()
