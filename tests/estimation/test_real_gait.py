"""A quick subset of the benchmarks on the public recordings."""

import numpy as np
import pytest

from benchmarks import accuracy, real_loop, robustness, timing
from benchmarks.trials import Trial
from tests.support import DATA, needs_data
from tuner.config.schema import Burst

pytestmark = needs_data


def trial(name):
    return Trial(DATA / "foot" / name)


@pytest.mark.parametrize(
    "name",
    [
        "stroke_overground/S004P_Test_right",
        "stroke_overground/S8786P_T2_right",
        "stroke_overground/S9317H_T4_left",
        "stroke_treadmill/pp01_FBIC_left",
        "multiple_sclerosis/right",
    ],
)
def test_every_clear_swing_gets_a_burst_and_a_stride(name):
    counts = timing.score(trial(name))
    assert counts["on"] == counts["clear"] > 0 and counts["one"] >= 0.98 * counts["clear"]
    assert counts["idle"] == counts["standing"] == 0


@pytest.mark.parametrize("side", ["left", "right"])
def test_against_motion_capture(side):
    errors = accuracy.optical_errors(trial(f"optical/{side}"))
    sagittal_deg = errors["Sagittal, at the same instant (°)"]
    assert np.sqrt(np.mean(sagittal_deg**2)) <= 1.5 and sagittal_deg.std() <= 0.7
    assert np.sqrt(np.mean(errors["Stride length (%)"] ** 2)) <= 3
    assert (errors["Current starts, before toe-off (ms)"] > 0).all()


def test_a_walk_closes():
    assert accuracy.closure_percent(trial("closed_loop/short_walk")) <= 1.5


def test_stairs_are_stimulated_and_marked():
    _, strides, stimulated, marked, _ = accuracy.stairs_row(trial("stairs/down_right"))
    assert stimulated == strides and marked.startswith("15 stairs")


def test_mounting_side_rate_bias_and_loss_change_little():
    turned, mirrored, *degraded = robustness.compare(trial("stroke_overground/S013H_Test_left"))
    assert max(turned.largest_deg, mirrored.largest_deg) < 0.3
    assert all(result.unmatched == 0 and result.mean_deg < 1 for result in degraded)


def test_the_loop_closes_on_real_gait():
    bias_deg, added_sd_deg, _ = real_loop.close_the_loop(
        (3, trial("stroke_treadmill/pp12_2Reg_left")), Burst()
    ).errors_deg
    assert bias_deg[0] <= 1.5 and bias_deg[1] <= 2.5 and added_sd_deg.max() <= 2
