"""Wrong axes, a wrong scale and clipping: no wrong angle passes for a valid one."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from devices.axes import parse_axes
from devices.recordings import Recording, read_recording
from devices.recordings.recording import with_axes
from devices.simulated.fidgets import Tapping, Tremor, WeightShift
from estimation.instep.agreement.misfit import MAPPINGS
from estimation.instep.clipping import acc_clipped
from tests.support import DATA, configured, needs_data, record, steady_walker
from tuner.offline.excerpts import busiest, estimated
from tuner.simulation import make_walker
from tuner.text.discord import axes_in_words, cures


@cache
def walk(seed=1, speed_m_s=1.0):
    return record(steady_walker(seed, speed_m_s), 20, (20, 14))


def angles_deg(strides):
    return np.array([(s.sagittal_deg, s.coronal_deg) for s in strides if s.valid])


FAULTS = {
    "x,y,z,-x,y,z": "the gyroscope's x axis is reversed",
    "x,y,z,x,y,-z": "the gyroscope's z axis is reversed",
    "x,-y,z,x,y,z": "the accelerometer's y axis is reversed",
    "x,y,z,y,x,z": "the gyroscope's x and y axes are exchanged or reversed",
    "-x,y,z": "the sensor's axes are left-handed",
    "y,x,z": "the sensor's axes are left-handed",
}


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("fault", FAULTS)
def test_wrong_axes_are_named_and_the_setting_restores_the_angles(fault, seed):
    spoilt = with_axes(walk(seed), parse_axes(fault))
    estimator, strides = estimated(spoilt, "left")
    assert not any(stride.valid for stride in strides)
    cure, mirrored = cures(estimator.agreement.discord.mapping)
    assert axes_in_words(cure) == FAULTS[fault]
    clean_deg = angles_deg(estimated(walk(seed), "left")[1])
    for axes, signs in ((cure, (1, 1)), (mirrored, (1, -1))):
        cured_deg = angles_deg(estimated(with_axes(spoilt, axes), "left")[1])
        assert cured_deg == pytest.approx(clean_deg * signs, abs=0.01)


def test_every_mapping_has_words_and_a_setting_that_reads_back():
    for mapping in MAPPINGS[1:]:
        for cure in cures(mapping):
            assert axes_in_words(cure) and parse_axes(str(cure)) == cure


@pytest.mark.parametrize("speed_m_s", [0.2, 0.7, 1.3])
def test_a_sound_sensor_is_not_suspected(speed_m_s):
    estimator, strides = estimated(walk(3, speed_m_s), "left")
    assert estimator.agreement.discord == (None, None)
    assert strides and not {stride.reason for stride in strides} & {"axes", "clipping"}


@pytest.mark.parametrize(("seed", "currents_ma"), [(30, (20, 20)), (84, (14, 18)), (22, (12, 24))])
def test_a_slow_foot_that_seems_still_in_swing_is_not_suspected(seed, currents_ma):
    walker = make_walker(configured(walker={"leg": "wide"}), seed)
    walker.person.speed_m_s = 0.1
    estimator, strides = estimated(record(walker, 40, currents_ma), "left")
    assert estimator.agreement.discord == (None, None)
    assert strides and "axes" not in {stride.reason for stride in strides}


@pytest.mark.parametrize(
    "fidget", [WeightShift(30), Tapping(30, 1, 25), Tapping(30, 2, -25), Tremor(30, 4, 5)], ids=str
)
def test_fidgeting_raises_no_suspicion(fidget):
    walker = steady_walker()
    walker.queue(fidget)
    estimator, strides = estimated(record(walker, 36), "left")
    assert estimator.agreement.discord == (None, None) and strides[-1].valid


def test_a_sensor_that_comes_back_after_a_long_gap_is_checked_again():
    first, second = record(steady_walker(1, 1.0), 40), with_axes(walk(), parse_axes("x,y,z,-x,y,z"))
    time_s = np.r_[first.time_s, second.time_s + 45]
    both = Recording(time_s, np.r_[first.acc, second.acc], np.r_[first.gyr, second.gyr])
    estimator, strides = estimated(both, "left")
    assert estimator.agreement.discord.mapping
    assert not any(stride.valid for stride in strides if stride.contact_s > 45)


@needs_data
def test_a_large_bias_is_not_taken_for_wrong_axes():
    real = busiest(read_recording(DATA / "foot/stroke_treadmill/pp12_1Reg_right"), 20)
    estimator, _ = estimated(replace(real, gyr=real.gyr + np.array([9.5, -2.1, -2.2])), "right")
    assert estimator.agreement.discord.mapping is None


def test_the_work_ends_once_the_axes_are_known_to_agree():
    assert estimated(record(steady_walker(1, 1.0), 40), "left")[0].agreement.settled


@pytest.mark.parametrize(("gyr", "time"), [(0.85, 1), (1.2, 1), (0.5, 1), (2, 1), (1, 1.28)])
def test_a_wrong_scale_or_rate_is_measured_and_not_taken_for_wrong_axes(gyr, time):
    spoilt = replace(walk(), gyr=walk().gyr * gyr, time_s=walk().time_s * time)
    mapping, scale = estimated(spoilt, "left")[0].agreement.discord
    assert mapping is None and scale == pytest.approx(1 / (gyr * time), rel=0.04)


@pytest.mark.parametrize("mixing", [0.0, 0.003])
def test_a_clipped_accelerometer_makes_strides_doubtful_and_raises_no_other_suspicion(mixing):
    fast = walk(1, 1.4)
    calibration = np.eye(3) + mixing * np.roll(np.eye(3), 1, axis=0)
    estimator, strides = estimated(replace(fast, acc=fast.acc.clip(-15, 15) @ calibration), "left")
    assert {stride.reason for stride in strides[1:]} == {"clipping"}
    assert estimator.agreement.discord == (None, None)


def test_an_impact_that_touches_the_range_is_not_clipping():
    time_s, acc = np.arange(100) / 100, np.tile([0.0, 0.0, 9.81], (100, 1))
    acc[50:52, 0] = -78.5
    assert not acc_clipped(time_s, acc)
    acc[60, 0] = -78.5
    acc[62, 0] = -78.5
    assert acc_clipped(time_s, acc)
