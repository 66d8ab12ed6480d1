import numpy as np
import pytest

from estimation.instep import survey
from tests.support import ROOT, configured, record, steady_walker, write_recording
from tuner import Controller, load_config
from tuner.simulation import make_played_walker


@pytest.fixture(scope="module")
def heel_first_gait():
    walker = steady_walker(2, speed_m_s=1.0)
    walker.person.leg.drop_deg = (22, 2)
    return record(walker, 35)


def walk(recording, config, armed):
    walker, controller = make_played_walker(config, 1, recording), Controller(config)
    if armed:
        controller.arm()
    currents_ma, strides = (0, 0), []
    while not walker.finished:
        output = controller.step(*walker.step(*currents_ma))
        currents_ma = (output.deep_ma, output.superficial_ma)
        if output.stride:
            strides.append(output.stride)
    return walker, strides


def play(recording, armed):
    walker, strides = walk(recording, load_config(), armed)
    return walker, np.array([(stride.sagittal_deg, stride.coronal_deg) for stride in strides])


def test_without_current_the_foot_drops_and_inverts(heel_first_gait):
    walker, angles_deg = play(heel_first_gait, armed=False)
    assert angles_deg.mean(axis=0) == pytest.approx(walker.leg.drop_deg, abs=1.5)
    true_deg = [landing.angles_deg for landing in walker.landings]
    assert np.abs(angles_deg - true_deg[: len(angles_deg)]).max() < 1


def test_the_currents_undo_the_drop(heel_first_gait):
    _, angles_deg = play(heel_first_gait, armed=True)
    assert angles_deg[12:].mean(axis=0) == pytest.approx((12, 0), abs=1.2)


def test_a_configuration_names_the_recording_beside_it(tuner, tmp_path, heel_first_gait):
    (folder := tmp_path / "person").mkdir()
    write_recording(folder / "walk.csv", heel_first_gait)
    text = (ROOT / "configs" / "default.toml").read_text() + '[walker]\nrecording = "walk.csv"\n'
    (folder / "person.toml").write_text(text)
    result = tuner("run", "--headless", "--config", "person/person.toml", "--out", "s")
    assert "gait of walk.csv" in result.stdout and "Reached the target" in result.stdout
    write_recording(folder / "walk.csv", record(steady_walker(), 1))
    assert tuner("replay", "s").returncode == 0
    assert "no valid stride" in tuner("run", "--config", "person/person.toml").stderr


def test_a_jointed_ankle_sets_out_from_the_recorded_toe_off(heel_first_gait):
    gait, config = heel_first_gait, configured(walker={"leg": "myoleg"})
    own, _ = survey(gait.time_s, gait.acc, gait.gyr, config.side)
    _, played = walk(gait, config, armed=False)

    def lost_deg(name):
        before, after = (np.median([getattr(s, name) for s in each]) for each in (own, played))
        return before - after

    # The foot falls by degrees.
    assert lost_deg("early_swing_pitch_deg") < lost_deg("sagittal_deg") / 3
