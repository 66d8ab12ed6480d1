import numpy as np
import pytest

from benchmarks.trials import DATA, Trial
from benchmarks.triggers import measure
from estimation.triggers.shank_gyro import Settings, ShankGyro
from tests.estimation.shank_walks import (
    all_right,
    nonsense,
    play,
    resampled,
    seated_swinging,
    shank_walk,
)
from tests.support import needs_data


def trigger(**values):
    return ShankGyro("left", Settings(**values))


@pytest.mark.parametrize(
    ("seed", "speed_m_s", "rate_hz"), [(0, 0.25, 50), (1, 0.6, 1000), (2, 1.2, 100)]
)
def test_each_stride_gets_both_bursts_and_standing_none(seed, speed_m_s, rate_hz):
    table, swings = shank_walk(seed, speed_m_s)
    found = play(trigger(), resampled(table, rate_hz))
    assert all_right(found, "lift", swings)
    assert all_right(found, "calf", swings)
    assert max(burst.on_s for burst in found) < swings[-1][1]


def test_the_threshold_follows_a_walk_that_weakens():
    table, swings = shank_walk(1, 0.6)
    table = table.copy()
    table[:, 4:] *= np.interp(table[:, 0], [swings[3][1], swings[-1][1]], [1.0, 0.35])[:, None]
    assert all_right(play(trigger(), table), "lift", swings)


def test_found_values_set_by_hand_lift_the_first_step():
    table, swings = shank_walk(1, 0.6)
    play(first := trigger(), table)
    second = trigger(**first.values())
    assert second.ready
    burst = play(second, table)[0]
    assert burst.on_s < sum(swings[0]) / 2 < burst.off_s


def test_the_calf_burst_keeps_to_its_longest():
    found = play(trigger(longest_calf_s=0.1), shank_walk(0, 0.25)[0])
    assert max(b.off_s - b.on_s for b in found if b.burst == "calf") < 0.115


def test_a_leg_swung_while_seated_does_not_calibrate():
    assert play(gyro := trigger(), seated_swinging()) == []
    assert not gyro.ready


def test_it_recovers_from_nonsense():
    table, swings = shank_walk(2, 1.2)
    gyro = trigger()
    for part in (
        table,
        nonsense(),
        np.column_stack([np.arange(0, 16, 0.02), [table[0, 1:]] * 800]),
    ):
        play(gyro, part)
    assert all_right(play(gyro, table), "calf", swings)


@pytest.mark.parametrize(
    "values", [{"swing_axis": (0, 0, 0)}, {"calf_angle_deg": -1}, {"longest_calf_s": np.nan}]
)
def test_absurd_settings_are_named(values):
    with pytest.raises(ValueError, match=next(iter(values))):
        Settings(**values)


@needs_data
def test_a_walk_after_stroke():
    result = measure(("shank-gyro", Trial(DATA / "shank/stroke_treadmill/pp11_left"), "left"))
    assert result.score.right >= 0.98 * result.score.strides > 50
    assert result.standing_bursts == 0
