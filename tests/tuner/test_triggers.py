"""Every trigger through the controller, the simulator, sessions and the command line."""

import csv
from pathlib import Path

import numpy as np
import pytest

from devices.recordings import Recording
from estimation.triggers.interface import KINDS
from tests.emulators.lab import Lab
from tests.emulators.sensors import SENSORS
from tests.support import ROOT, bursts, configured, write_recording
from tuner import Controller, InputError
from tuner.offline.trigger_trial.bursts import Burst
from tuner.offline.trigger_trial.scoring import score
from tuner.sessions.reader import open_session
from tuner.simulation import configured_walker

DEFAULT = (ROOT / "configs" / "default.toml").read_text(encoding="utf-8")


def run(tuner, text, strides):
    Path("c.toml").write_text(DEFAULT + text, encoding="utf-8")
    result = tuner("run", "--headless", "--config", "c.toml", "--strides", strides, "--out", "s")
    assert result.returncode == 0, result.stderr
    assert "identical" in tuner("replay", "s").stdout
    return result.stdout


@pytest.mark.parametrize("name", KINDS)
def test_beside_the_instep_it_times_the_bursts_and_balancing_goes_on(tuner, name):
    calf = "[calf]\ncurrent_ma = 17\n" if "calf" in KINDS[name].bursts else ""
    output = run(tuner, f'[walker]\nspeed_m_s = 0.8\n[trigger]\nname = "{name}"\n{calf}', 26)
    assert "Reached the target" in output
    with open_session(Path("s")) as session:
        assert sum(row.learnt for row in list(session.strides())[-10:]) >= 8
        currents_ma = np.array([row[8:11] for row in session.samples()])
    assert not (currents_ma[:, 0] * currents_ma[:, 2]).any()
    assert currents_ma[:, 2].max() == (17 if calf else 0)


@pytest.mark.parametrize("name", ["shank-tilt", "heel-switch"])
def test_without_an_instep_the_amplitudes_are_manual(tuner, name):
    assert "No instep sensor" in run(tuner, f'[trigger]\nname = "{name}"\ninstep = false\n', 4)
    with open_session(Path("s")) as session:
        samples = np.array([row[:9] for row in session.samples()])
    assert len(bursts(samples[:, 1], samples[:, 8])) == 4 and samples[:, 8].max() == 10


def test_without_an_instep_the_rise_is_still_limited():
    config = configured(trigger={"name": "hand-switch", "instep": False})
    wired, controller, peaks_ma = configured_walker(config, 0), Controller(config), {}
    controller.arm()
    assert controller.mode == "manual"
    controller.set_amplitude("deep", 99)
    for _ in range(700):
        output = controller.step(*wired.step(0, 0)[0])
        burst = controller.status().bursts
        peaks_ma[burst] = max(peaks_ma.get(burst, 0), output.deep_ma)
    assert list(peaks_ma.values())[:5] == [0, 10, 14, 18, 22]


def test_a_silent_trigger_sensor_is_a_fault():
    config = configured(trigger={"name": "shank-tilt"})
    wired, controller, currents_ma = configured_walker(config, 0), Controller(config), [0]
    controller.arm()
    while not (controller.trigger_ready and currents_ma[-1] >= 10):
        sample, second = wired.step(0, 0)
        controller.step(*sample)
        currents_ma.append(controller.step_trigger(*second).deep_ma)
    after_ma = [controller.step(*wired.step(0, 0)[0]).deep_ma for _ in range(24)]
    assert after_ma[5] > 0 == after_ma[-1] and controller.fault == "trigger_sensor_gap"


@pytest.mark.usefixtures("simulated_time")
def test_live_with_a_second_sensor_until_it_is_unplugged(tuner, tmp_path):
    lab = Lab(tmp_path)
    lab.walker.other_sensor = configured_walker(
        configured(trigger={"name": "heel-switch"}), 4
    ).walker.other_sensor
    second = SENSORS["generic"](str(tmp_path), lambda: lab.walker.other_reading, 100)
    with lab, second:
        with lab.config.open("a") as file:
            file.write('[trigger]\nname = "heel-switch"\n[trigger.sensor]\nkind = "generic"\n')
            file.write(f'port = "{second.port}"\n')
        process = lab.start("--arm")
        lab.wait_for(lambda: len(lab.stimulator.pulses) > 150)
        second.unplug()
        _, errors = process.communicate(timeout=30)
    assert process.returncode == 1 and second.port in errors
    assert tuner("replay", lab.session).returncode == 0
    tuner("export", lab.session, "--to", "out")
    assert len(Path("out/trigger_samples.csv").read_text().splitlines()) > 200


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"trigger": {"name": "waist", "treshold": 1}}, "unknown key treshold"),
        ({"trigger": {"name": "ankle"}}, "trigger.name"),
        ({"calf": {"current_ma": 10}}, "shank-gyro"),
        (
            {"trigger": {"name": "waist"}, "sensor": {"kind": "xsens", "port": "a"}},
            "instep = false",
        ),
    ],
)
def test_a_bad_trigger_is_refused_by_name(changes, words):
    with pytest.raises(InputError, match=words):
        configured(**changes)


def test_scoring_wants_exactly_one_burst_in_the_right_phase():
    swings = [(n + 0.6, n + 1.0) for n in range(5)]
    lifts = [(1.5, 2.1), (2.2, 2.3), (2.5, 3.1), (3.5, 3.7)]
    result = score([Burst(*times, "lift") for times in lifts], "lift", swings)
    assert (result.strides, result.right, result.delays_s) == (4, 1, [pytest.approx(-0.1)])
    calves = [Burst(1.3, 1.6, "calf"), Burst(2.3, 2.75, "calf"), Burst(2.9, 3.3, "calf")]
    assert score(calves, "calf", swings).right == 1


def test_the_command_lists_plots_and_scores(tuner):
    wired = configured_walker(configured(trigger={"name": "shank-gyro", "instep": False}), 4)
    samples = [wired.step(0, 0)[0] for _ in range(3000)]
    write_recording("shank.csv", Recording(*(np.array([s[n] for s in samples]) for n in range(3))))
    Path("events.csv").write_text(
        "time_s,event\n"
        + "".join(
            f"{t.toe_off_s},toe_off\n{t.contact_s},initial_contact\n" for t in wired.walker.truth
        )
    )
    common = ("triggers", "shank.csv", "--side", "left", "--trigger")
    result = tuner(
        *common, "shank-gyro", "--events", "events.csv", "--csv", "b.csv", "--plot", "b.png"
    )
    assert "(100.0%) have exactly one" in result.stdout
    with open("b.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) > 8 and all(float(r["on_s"]) < float(r["off_s"]) for r in rows)
    assert Path("b.png").read_bytes().startswith(b"\x89PNG")
    assert "--signal" in tuner(*common, "heel-switch").stderr
    assert "Choose from" in tuner(*common, "elbow").stderr
