from copy import deepcopy

import numpy as np
import pytest

from devices.recordings import Recording
from devices.simulated.motions import Stand
from estimation.gait import Phase
from estimation.instep import InstepEstimator
from estimation.instep.measurement import StrideMeasurer
from tests.support import Walk, configured, record, steady_walker
from tuner.offline.analysis import find_strides


def errors(strides, truth):
    pairs = [(s, min(truth, key=lambda t: abs(t.contact_s - s.contact_s))) for s in strides]
    angles = [np.subtract((s.sagittal_deg, s.coronal_deg), t.angles_deg) for s, t in pairs]
    return np.abs(angles).max(), max(abs(s.stride_length_m / t.length_m - 1) for s, t in pairs)


@pytest.mark.parametrize("side", ["left", "right"])
@pytest.mark.parametrize("rate_hz", [50, 200, 1000])
def test_angles_and_length_at_any_rate_mounting_and_side(side, rate_hz):
    walker = steady_walker(rate_hz, config=configured(side=side, walker={"rate_hz": rate_hz}))
    strides = find_strides(record(walker, 9), side)
    assert len(strides) >= 5 and all(stride.valid for stride in strides)
    angle_deg, length = errors(strides, walker.truth)
    assert angle_deg < 0.8 and length < 0.03


@pytest.mark.parametrize("sagittal_deg", [20, 0, -12], ids=["heel", "flat", "toes"])
@pytest.mark.parametrize("speed_m_s", [0.15, 1.3])
def test_every_kind_of_landing(sagittal_deg, speed_m_s):
    walk = Walk(speed_m_s=speed_m_s)
    walk.controller.stop()
    walk.walker.person.leg.drop_deg = (sagittal_deg, -8)
    walk.take(6)
    assert len(walk.walker.truth) == 6
    assert errors(walk.strides, walk.walker.truth)[0] < 1.0
    for stride, truth in zip(walk.strides, walk.walker.truth, strict=True):
        assert -0.05 < stride.contact_s - truth.contact_s < 0.015
        assert stride.stance_time_s + stride.swing_time_s == pytest.approx(stride.stride_time_s)


def test_starts_in_mid_walk_with_bias_and_uneven_times():
    walker = steady_walker(config=configured(walker={"rate_hz": 400}))
    walker.imu.bias_dps = [6.0, -6.0, 6.0]
    whole = record(walker, 16)
    keep = (np.random.default_rng(1).random(len(whole.time_s)) < 0.7) & (whole.time_s > 2.4)
    strides = find_strides(Recording(whole.time_s[keep], whole.acc[keep], whole.gyr[keep]), "left")
    assert len(strides) >= len(walker.truth) - 2
    assert errors(strides[2:], walker.truth)[0] < 1.0


def test_phases_come_in_order():
    walker, estimator, phases = steady_walker(), InstepEstimator("left"), [Phase.REST]
    for _ in range(2):
        walker.queue_stride()
    walker.queue(Stand(9))
    for _ in range(800):
        estimator.update(*walker.step(0, 0))
        if estimator.phase is not phases[-1]:
            phases.append(estimator.phase)
    stride = ["heel_off", "toe_off", "contact", "foot_flat", "mid_stance"]
    assert phases == ["rest", *stride, *stride, "rest"]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"turn_deg": 50}, "turn"),
        ({"rise_m": 0.3}, "stairs"),
        ({"rise_m": -0.3}, "stairs"),
        ({"length_m": 0.12}, "shuffle"),
        ({"stumble": True}, "stumble"),
    ],
)
def test_a_doubtful_stride_is_stimulated_but_teaches_nothing(change, reason):
    walk = Walk()
    for changes in ({}, {}, {}, change):
        walk.walker.queue_stride(**changes)
    walk.take(5)
    assert [stride.reason for stride in walk.strides] == ["", "", "", reason, ""]
    assert [decision.learnt for decision in walk.decisions] == [True, True, True, False, True]
    assert walk.decisions[4].delivered_ma == walk.decisions[3].delivered_ma > (10, 10)


def test_height_is_kept_on_stairs_and_removed_on_the_level():
    walk = Walk()
    walk.walker.queue_stride(rise_m=0.3)
    stair, level = walk.take(2).strides
    assert stair.travel_m[2] == pytest.approx(0.3, abs=0.02)
    assert level.travel_m[2] == pytest.approx(0, abs=0.002)
    assert level.curves.forward_m[-1] == pytest.approx(level.stride_length_m, abs=0.01)
    assert level.curves.lift_m.max() > level.mid_swing_lift_m > 0.01


def test_clipping_and_lost_samples_are_named():
    walk = Walk().take(2)
    walk.walker.imu.range_dps = 130
    walk.take(1).walker.imu.range_dps = 2000
    walk.take(1).into_swing()
    for _ in range(7):
        walk.sample()
    assert [stride.reason for stride in walk.take(1).strides[2:]] == ["clipping", "", "gap"]


def test_a_stride_reads_the_same_to_the_last_bit_wherever_it_lies_in_memory(monkeypatch):
    calls, measure = [], StrideMeasurer.measure

    def noted(*arguments):
        calls.append(deepcopy(arguments))
        return measure(*arguments)

    monkeypatch.setattr(StrideMeasurer, "measure", noted)
    find_strides(record(steady_walker(), 8), "left")
    measurer, *arguments = calls[-1]
    rng, clutter, readings = np.random.default_rng(0), [None] * 200, set()
    for _ in range(500):
        for place in rng.integers(len(clutter), size=3):
            clutter[place] = np.empty(rng.integers(50, 1500))
        readings.add(measure(deepcopy(measurer), *arguments).curves.coronal_deg.tobytes())
    assert len(readings) == 1
