import numpy as np
import pytest

from benchmarks.trials import DATA, Trial
from benchmarks.triggers import measure
from estimation.triggers.shank_tilt import Settings, ShankTilt
from tests.estimation.shank_walks import all_right, nonsense, play, resampled, shank_walk
from tests.support import needs_data

BY_HAND = {"up_axis": (0, 0, 1), "forward_axis": (1, 0, 0), "on_deg": 15, "off_deg": 0}


def trigger(**values):
    return ShankTilt("left", Settings(**values))


def leaning(times_s, tilts_deg):
    time_s = np.arange(0, times_s[-1], 0.01)
    tilt, table = np.radians(np.interp(time_s, times_s, tilts_deg)), np.zeros((len(time_s), 7))
    table[:, 0], table[:, 1], table[:, 3] = time_s, -9.81 * np.sin(tilt), 9.81 * np.cos(tilt)
    return table


@pytest.mark.parametrize("gyroscope", [True, False])
@pytest.mark.parametrize(
    ("seed", "speed_m_s", "rate_hz"), [(0, 0.25, 50), (1, 0.6, 400), (2, 1.2, 100)]
)
def test_each_swing_gets_one_burst_and_standing_none(seed, speed_m_s, rate_hz, gyroscope):
    table, swings = shank_walk(seed, speed_m_s)
    table = resampled(table, rate_hz)
    table[:, 4:] *= gyroscope
    found = play(trigger(), table)
    assert all_right(found, "lift", swings)
    assert found[-1].on_s < swings[-1][1]


def test_a_leg_that_rests_forward_gets_one_burst_of_the_longest():
    (burst,) = play(trigger(**BY_HAND), leaning([0, 1, 1.5, 8], [-5, -5, 30, 30]))
    assert burst.off_s - burst.on_s == pytest.approx(1.5, abs=0.02)


@pytest.mark.parametrize(("lockout_s", "count"), [(0.1, 2), (1.5, 1)])
def test_the_lockout_hides_a_second_peak(lockout_s, count):
    table = leaning([0, 2, 2.4, 2.8, 3.2, 3.6, 5], [-10, -10, 35, -15, 35, -10, -10])
    assert len(play(trigger(**BY_HAND, lockout_s=lockout_s), table)) == count


def test_a_slow_lean_is_no_step():
    assert play(trigger(**BY_HAND), leaning([0, 1, 9], [-5, -5, 30])) == []


def test_found_values_can_be_set_by_hand():
    table, swings = shank_walk(2, 1.2)
    play(first := trigger(), table)
    second = trigger(**first.values())
    assert second.ready
    assert all_right(play(second, table), "lift", swings, skipped=0)


@pytest.mark.parametrize("gyroscope", [True, False])
def test_nonsense_does_not_calibrate(gyroscope):
    table = nonsense()
    table[:, 4:] *= gyroscope
    assert play(trigger(), table) == []


@pytest.mark.parametrize(
    "values", [{"up_axis": (0, 0, 0)}, {"off_deg": 9, "on_deg": 5}, {"cutoff_hz": 0}]
)
def test_absurd_settings_are_named(values):
    with pytest.raises(ValueError, match=next(iter(values))):
        Settings(**values)


@needs_data
def test_a_walk_after_stroke():
    result = measure(("shank-tilt", Trial(DATA / "shank/stroke_treadmill/pp11_left"), "left"))
    assert result.score.right >= 0.95 * result.score.strides > 50
    assert result.standing_bursts == 0
