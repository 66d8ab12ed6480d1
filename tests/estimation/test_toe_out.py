import pickle
from dataclasses import replace
from math import inf, isnan, nan

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from benchmarks.toe_out import (
    marker_errors_deg,
    marker_trials,
    stimulated_toe_outs_deg,
    strides_of,
    walk_with,
)
from benchmarks.trials import DATA, Trial
from devices.recordings import Recording
from estimation.instep import InstepEstimator
from estimation.instep.toe_out import PLAUSIBLE_DEG, HeelRise, ToeOut
from tests.support import configured, needs_data, record, steady_walker


def toed_out(deg, side="left", speed_m_s=0.8, rate_hz=100):
    """Someone who lands 15° toes up and 8° inverted."""
    walker = steady_walker(1, speed_m_s, configured(side=side, walker={"rate_hz": rate_hz}))
    walker.person.toe_out_deg = deg
    walker.person.leg.drop_deg = (15.0, -8.0)
    return walker


def toe_outs_deg(strides):
    return np.array([stride.toe_out_deg for stride in strides])


def errors_deg(walker, strides):
    pairs = zip(strides, walker.truth, strict=False)
    return np.array([np.subtract((s.sagittal_deg, s.coronal_deg), t.angles_deg) for s, t in pairs])


def taught(readings_deg, full=True):
    toe_out, found_deg = ToeOut("left"), []
    for deg in readings_deg:
        toe_out.learn(None if deg is None else HeelRise(deg, full), np.eye(3))
        found_deg.append(toe_out.deg)
    return np.array(found_deg)


@pytest.mark.parametrize("side", ["left", "right"])
@pytest.mark.parametrize(("deg", "rate_hz"), [(-15, 100), (0, 200), (12, 50), (30, 100)])
def test_toe_out_and_the_angles_about_the_foot(side, deg, rate_hz):
    walker = toed_out(deg, side, rate_hz=rate_hz)
    strides = strides_of(record(walker, 12), side, frame="foot")[2:]
    assert {stride.frame for stride in strides} == {"foot"}
    assert toe_outs_deg(strides) == pytest.approx(deg, abs=1)
    walker.truth = list(walker.truth)[2:]
    assert np.abs(errors_deg(walker, strides)).mean(axis=0).max() < 1


@pytest.mark.parametrize("side", ["left", "right"])
def test_about_travel_a_toed_out_foot_reads_as_everted(side):
    walker = toed_out(20, side)
    strides = strides_of(record(walker, 10), side)
    assert {stride.frame for stride in strides} == {"travel"}
    assert strides[-1].toe_out_deg == pytest.approx(20, abs=1)
    assert errors_deg(walker, strides)[:, 1].mean() > 4


def test_the_frame_changes_the_angles_and_nothing_else():
    walker = toed_out(25)
    for changes in ({}, {}, {"turn_deg": 50}, {"stumble": True}, {"rise_m": 0.17}):
        walker.queue_stride(**changes)
    travel, foot = InstepEstimator("left"), InstepEstimator("left", frame="foot")
    for _ in range(1200):
        sample = walker.step(0, 0)
        one, other = travel.update(*sample), foot.update(*sample)
        assert travel.phase is foot.phase
        if one or other:
            names = ("sagittal_deg", "coronal_deg", "mid_swing_pitch_deg", "frame")
            assert replace(other, **{name: getattr(one, name) for name in names}) == one
    assert np.array_equal(travel.axes, foot.axes)


def test_the_curves_are_in_the_frame_too():
    curves = strides_of(record(toed_out(25), 6), "left", frame="foot")[-1].curves
    heel_rising = curves.forward_m < 0.04
    assert curves.sagittal_deg[heel_rising].min() < -15
    assert np.abs(curves.coronal_deg[heel_rising]).max() < 1


@pytest.mark.parametrize("speed_m_s", [0.15, 0.8])
def test_a_foot_that_falls_in_the_air_has_not_pushed_off(speed_m_s):
    walker = toed_out(20, speed_m_s=speed_m_s)
    walker.person.push_off_deg, walker.person.leg.drop_deg = 6, (-25.0, -12.0)
    recording = record(walker, 20)
    strides = strides_of(recording, "left", frame="foot")
    assert sum(stride.valid for stride in strides) > 4
    assert np.isnan(toe_outs_deg(strides)).all()
    assert strides == strides_of(recording, "left") == pickle.loads(pickle.dumps(strides))


def test_an_entered_angle_needs_no_push_off():
    walker = toed_out(20, "right")
    walker.person.push_off_deg = 6
    strides = strides_of(record(walker, 10), "right", frame="foot", toe_out_deg=20)
    assert {(stride.frame, stride.toe_out_deg) for stride in strides} == {("foot", 20)}
    assert np.abs(errors_deg(walker, strides)).mean(axis=0).max() < 1


def test_an_entry_replaces_the_estimate_until_it_is_withdrawn():
    walker, estimator = toed_out(20), InstepEstimator("left", frame="foot")
    for entry_deg, expected_deg in ((5, 5), (0, 0), (None, 20)):
        estimator.set_toe_out(entry_deg)
        strides = [s for _ in range(400) if (s := estimator.update(*walker.step(0, 0)))]
        assert strides[-1].toe_out_deg == pytest.approx(expected_deg, abs=1)


@pytest.mark.parametrize("deg", [nan, inf, -90, 200])
def test_an_impossible_entry_is_refused(deg):
    with pytest.raises(ValueError, match="toe-out"):
        InstepEstimator("left", toe_out_deg=deg)


def test_it_holds_through_turns_stumbles_and_flat_steps():
    walker = toed_out(18)
    odd = [{"turn_deg": 70}, {"turn_deg": -20}, {"stumble": True}] + [{"push_off_deg": 4}] * 9
    for changes in [{}] * 4 + odd:
        walker.queue_stride(**changes)
    strides = walk_with(walker, "left", (0, 0), 18)
    assert toe_outs_deg(strides[3:]) == pytest.approx(18, abs=2.5)


@pytest.mark.parametrize("turn_deg", [(0, 0, 30), (20, -10, 15)])
def test_it_starts_again_when_the_sensor_slips(turn_deg):
    walker = toed_out(18)
    recording, slip = record(walker, 30), Rotation.from_rotvec(turn_deg, degrees=True)
    slipped = (recording.time_s > walker.truth[9].contact_s)[:, None]
    acc, gyr = (np.where(slipped, slip.apply(v), v) for v in (recording.acc, recording.gyr))
    strides = strides_of(Recording(recording.time_s, acc, gyr), "left", frame="foot")
    assert "slip" in [stride.reason for stride in strides]
    assert toe_outs_deg(strides[2:]) == pytest.approx(18, abs=2)
    assert np.abs(errors_deg(walker, strides)[-5:]).max() < 1.5


def test_current_does_not_move_it_in_simulation():
    found_deg = [walk_with(toed_out(15), "left", (ma, ma), 8)[-1].toe_out_deg for ma in (0, 30)]
    assert found_deg == pytest.approx([15, 15], abs=0.5)


def test_how_much_push_off_it_takes():
    assert taught([12])[0] == 12
    assert np.isnan(taught([12, 12, 12], full=False)).tolist() == [True, True, False]
    assert np.isnan(taught([None, None, 12] * 10)).all()
    wild_first = taught([-35, 11, 12])
    assert isnan(wild_first[1])
    assert wild_first[2] == 11


def test_it_is_steady_and_bounded():
    assert taught([10] * 10 + [55, -50, None] * 3) == pytest.approx(10)
    assert np.abs(np.diff(taught([10] * 60 + [20] * 60))).max() < 0.6
    assert (taught([-50] * 5)[-1], taught([55] * 5)[-1]) == PLAUSIBLE_DEG


@needs_data
def test_against_markers():
    """At the same instant the sagittal error is over 1.5°, even with the true toe-out entered."""
    walks = [(t, strides_of(t.recording, t.side, frame="foot")) for t in marker_trials("tan")]
    errors = np.abs(np.vstack([marker_errors_deg(*walk) for walk in walks])).mean(axis=0)
    _, coronal_deg, sagittal_at_own_contact_deg, coronal_at_own_contact_deg = errors
    assert max(coronal_deg, coronal_at_own_contact_deg) <= 3
    assert sagittal_at_own_contact_deg <= 1.5
    assert np.mean([abs(s[-1].toe_out_deg - t.meta["toe_out_deg"]) for t, s in walks]) < 3
    assert all(s.frame == "foot" for _, strides in walks for s in strides if s.valid)


@needs_data
def test_after_stroke():
    folder = DATA / "foot" / "stroke_overground"
    flat = Trial(folder / "S8786P_T2_left")
    assert np.isnan(toe_outs_deg(strides_of(flat.recording, flat.side))).all()
    off_deg, on_deg, *_ = stimulated_toe_outs_deg(0, Trial(folder / "S001P_Test_left"))
    assert on_deg == pytest.approx(off_deg, abs=1)
