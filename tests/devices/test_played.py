import numpy as np
import pytest

from tests.support import ROOT, record, steady_walker, write_recording
from tuner import Controller, load_config
from tuner.simulation import make_played_walker


@pytest.fixture(scope="module")
def heel_first_gait():
    walker = steady_walker(2, speed_m_s=1.0)
    walker.person.leg.drop_deg = (22, 2)
    return record(walker, 35)


def play(recording, armed):
    walker, controller = make_played_walker(load_config(), 1, recording), Controller(load_config())
    if armed:
        controller.arm()
    currents_ma, angles_deg = (0, 0), []
    while not walker.finished:
        output = controller.step(*walker.step(*currents_ma))
        currents_ma = (output.deep_ma, output.superficial_ma)
        if output.stride:
            angles_deg.append((output.stride.sagittal_deg, output.stride.coronal_deg))
    return walker, np.array(angles_deg)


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
