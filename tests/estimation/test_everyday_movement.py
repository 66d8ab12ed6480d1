"""What a foot does besides walking evenly."""

import numpy as np
import pytest

from devices.simulated.fidgets import Tapping, Tremor, WeightShift
from devices.simulated.motions import Stand
from tests.support import Walk

FIDGETS = [
    WeightShift(8),
    WeightShift(8, period_s=1.5, heel_deg=20),
    WeightShift(10, period_s=5, heel_deg=15),
    Tapping(8),
    Tapping(8, rate_hz=1, size_deg=25),
    Tapping(8, rate_hz=3, size_deg=-12),
    Tapping(8, rate_hz=1.2, size_deg=-25),
    Tremor(10),
    Tremor(10, rate_hz=4, size_deg=5),
    Tremor(10, rate_hz=8, size_deg=0.6),
]


def assert_each_swing_had_one_burst(walk):
    bursts = walk.bursts()
    assert len(bursts) == len(walk.walker.truth) == len(walk.strides)
    for (on_s, off_s), true in zip(bursts, walk.walker.truth, strict=True):
        assert true.heel_off_s < on_s < (true.toe_off_s + true.contact_s) / 2
        assert true.contact_s - 0.02 < off_s < true.contact_s + 0.45


@pytest.mark.parametrize("fidget", FIDGETS, ids=str)
@pytest.mark.parametrize("strides_before", [0, 4])
def test_fidgeting_starts_no_burst_and_the_next_step_gets_one(fidget, strides_before):
    walk = Walk(seed=strides_before)
    for _ in range(strides_before):
        walk.walker.queue_stride()
    walk.walker.queue(Stand(2))
    walk.walker.queue(fidget)
    assert_each_swing_had_one_burst(walk.take(strides_before + 2))


@pytest.mark.parametrize(
    "change",
    [
        {"hover_s": 0.4},
        {"hover_s": 1.0},
        {"clearance_m": 0.0, "push_off_deg": 3.0, "drag": True},
        {"stride_time_s": 4.0, "length_m": 0.4, "push_off_deg": 15.0},
    ],
    ids=str,
)
def test_hovering_dragging_and_slow_strides(change):
    walk = Walk(speed_m_s=0.4)
    for _ in range(5):
        walk.walker.queue_stride(**change)
    assert_each_swing_had_one_burst(walk.take(5))
    for stride, true in zip(walk.strides, walk.walker.truth, strict=True):
        assert stride.sagittal_deg == pytest.approx(true.angles_deg[0], abs=1.5)


def test_a_clipping_gyroscope_still_times_every_burst():
    walk = Walk(speed_m_s=1.0)
    walk.walker.imu.range_dps = 250
    assert_each_swing_had_one_burst(walk.take(8))
    assert {stride.reason for stride in walk.strides} == {"clipping"}


@pytest.mark.parametrize("slip_deg", [(25, 0, 0), (0, 15, 0), (-40, 10, 20)])
def test_a_slipped_sensor_is_noticed_and_aligned_again(slip_deg):
    walk = Walk().take(12)
    walk.walker.imu.slip(*slip_deg)
    walk.take(9)
    assert "slip" in [stride.reason for stride in walk.strides[12:17]]
    assert all(stride.valid for stride in walk.strides[17:])
    for stride, true in zip(walk.strides, walk.walker.truth, strict=True):
        error_deg = np.subtract((stride.sagittal_deg, stride.coronal_deg), true.angles_deg)
        assert not stride.valid or np.abs(error_deg).max() < 1.0
