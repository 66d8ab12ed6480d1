"""The page in a real Chromium, with the real command and emulated devices on a simulated clock."""

import re
import time
from itertools import pairwise

import pytest

from tests.emulators.browser import CHROMIUM, NO_CHROMIUM
from tests.emulators.lab import Lab
from tests.emulators.phones import Phones
from tests.emulators.served import Caller, Served
from tests.support import block, write_protocol
from tuner import load_config
from tuner.sessions.notes import notes
from tuner.sessions.reader import open_session

pytestmark = [
    pytest.mark.skipif(not CHROMIUM, reason=NO_CHROMIUM),
    pytest.mark.usefixtures("simulated_time"),
]
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture
def lab(tmp_path):
    with Lab(tmp_path, "ximu3", "rehamove3") as lab:
        lab.config.write_text(f'person = "<b>P7</b>"\n{lab.config.read_text("utf-8")}', "utf-8")
        lab.served, lab.phones = Served(lab), Phones(lab)
        yield lab
    assert lab.stimulator.violations == []


def pulsing(lab):
    return lab.stimulator.pulses and time.perf_counter() - lab.stimulator.pulses[-1][0] < 0.05


def into_burst(lab):
    lab.phones.until(lambda: not pulsing(lab))
    lab.phones.until(lambda: pulsing(lab))


def silent_for(lab, duration_s):
    pulses = len(lab.stimulator.pulses)
    lab.phones.wait(duration_s)
    return len(lab.stimulator.pulses) == pulses


def armed(lab):
    phone = lab.phones.open(lab.served.address)
    phone.hold("Auto")
    into_burst(lab)
    return phone


def test_a_whole_visit(tuner, lab):
    phones, lab.walker.standing = lab.phones, True
    phone = phones.open(lab.served.address)
    assert phone.text("#mode") == "STOPPED" and "stimulator 80 %" in phone.text()
    assert "loose electrode" in phone.text() and phone.js("spied.locks") == 1
    phone.tap("Clear")
    assert "loose electrode" not in phone.text()

    phone.hold("Manual", 0.5)
    assert phone.text("#mode") == "STOPPED" and "Keep Manual pressed" in phone.text()
    phone.hold("Manual")
    phone.tap("Deep down", "More")
    assert "Deep has 9.5 mA" in phone.text() and "<b>P7</b>, left foot" in phone.text()
    phone.hold("Test burst")
    phones.wait(1)
    assert max(ma for _, channel, ma in lab.stimulator.pulses if channel == 1) == 9.5

    phone.tap("Ceilings")
    phone.fill("Deep, mA", MARKUP)
    phone.tap("Save")
    assert f"'{MARKUP}' must be a number from 0 to 30" in phone.text()
    phone.fill("Deep, mA", "28")
    phone.tap("Save", "More", "Targets", "−", "Save", "STOP", "More", "Assessment")
    phone.fill("Strides each way", "10")
    phone.tap("Save")
    assert "Deep ≤ 28" in phone.text() and "Toe lift target +11°" in phone.text()

    lab.walker.standing = False
    phones.until(lambda: "Press Auto, and walk on" in phone.text())
    assert phone.js("spied.buzzes") == [2]
    phone.hold("Auto")
    phone.tap("Mark")
    phones.until(lambda: "is complete" in phone.text(), 70)
    assert phone.js("document.querySelectorAll('.plot text').length") == 40
    assert "●" in phone.js("document.querySelector('.plot').textContent")
    phone.tap("Hold superficial", "Superficial up")
    assert "Held" in phone.text() and "Superficial has" in phone.text()

    phone.tap("Pause")
    phones.wait(1)
    assert silent_for(lab, 2) and phone.text("#mode") == "PAUSED"
    phone.tap("More", "Note")
    phone.fill("Note 1", MARKUP)
    phone.tap("Save")
    phone.hold("Resume")
    into_burst(lab)

    lab.stimulator.break_electrode(1)
    phones.until(lambda: "electrode fault on channel 1. Check electrodes" in phone.text())
    assert phone.js("spied.buzzes").count(3) > 0 and phone.js("spied.tones") > 0
    while "ALARM" in phone.text():
        phone.tap("Next" if "Next" in phone.text() else "Clear")
    phone.tap("More")
    phone.hold("End")
    phones.until(lambda: phone.text("#mode") == "ENDED")
    assert phone.js("document.querySelectorAll('img, #health b').length") == 0
    assert lab.served.finish() == 0 and "Saved as" in lab.served.printed
    with open_session(lab.session) as session:
        assert [note.text for note in notes(session)] == [MARKUP]
    assert tuner("replay", lab.session).returncode == 0


def test_the_stop_is_always_in_view_and_acts_on_touch(lab):
    phone = armed(lab)
    for opening in ((), ("More",), ("Note",)):
        phone.tap(*opening)
        for width, height in ((320, 520), (390, 330), (667, 331), (1024, 768), (390, 700)):
            phone.resize(width, height)
            box = phone.box("STOP")
            assert min(box["width"], box["height"]) >= 64
            assert height - 20 < box["y"] + box["height"] <= height
            assert width - 20 < box["x"] + box["width"] <= width
    into_burst(lab)
    phone.touch("STOP")
    phone.settle()
    touched_s = time.perf_counter()
    lab.phones.wait(2)
    assert lab.stimulator.pulses[-1][0] - touched_s < 0.1 and phone.text("#mode") == "STOPPED"


@pytest.mark.parametrize("loss", ["killed", "hidden"])
def test_without_a_page_no_current_rises_and_then_it_pauses(tuner, lab, loss):
    phone = armed(lab)
    if loss == "killed":
        lab.phones.kill()
    else:
        phone.js("Object.defineProperty(document, 'visibilityState', {value: 'hidden'}) && 0")
    lost_s = time.perf_counter()
    lab.phones.wait(14)
    assert 10 < lab.stimulator.pulses[-1][0] - lost_s + 0.7 < 13 and silent_for(lab, 2)
    lab.served.process.terminate()
    lab.served.finish()
    assert "ALARM: No way to stop is heard" in lab.served.printed
    assert "ALARM: It has paused" in lab.served.printed
    with open_session(lab.session) as session:
        held_ma = [row.deep_ma for row in session.strides() if row.gate_limit == "stop_unheard"]
    assert len(held_ma) > 4 and all(a >= b for a, b in pairwise(held_ma)) and held_ma[0] < 16
    assert tuner("replay", lab.session).returncode == 0


def test_a_stalled_link_shows_nothing_old_and_delivers_only_the_stop(lab):
    phones = lab.phones
    phone = phones.open(lab.served.address)
    phone.touch("Auto")
    phones.wait(0.8)
    phone.wifi.stalled = True  # so the order sets out, and waits in the link
    assert phones.until(lambda: phone.text("#mode") == "NO LINK") < 1
    assert "mA" not in phone.text() and "°" not in phone.text()
    phone.lift()
    phones.wait(2)
    phone.wifi.stalled = False
    assert silent_for(lab, 3) and phone.text("#mode") == "STOPPED"

    phone.hold("Auto")
    phone.wifi.stalled = True
    phones.wait(2)
    assert "cannot stop the current" in phone.text() and 3 in phone.js("spied.buzzes")
    phone.tap("STOP")
    assert "NOT HEARD" in phone.text() and not silent_for(lab, 2)
    phone.wifi.stalled = False
    phones.wait(0.2)
    assert silent_for(lab, 2) and phone.text("#mode") == "STOPPED"
    assert "NOT HEARD" not in phone.text() and "ALARM" not in phone.text()


def test_a_second_screen_may_stop_and_pause_but_must_take_over_to_raise(lab):
    phones = lab.phones
    first, second = (phones.open(lab.served.address) for _ in range(2))
    first.tap("More", "Targets", "Cancel")  # which takes control
    first.reload()
    first.hold("Manual")
    assert "Screen 1 has control" in second.text() and "has control" not in first.text()
    second.tap("Deep up", "Pause")
    second.hold("Resume")
    assert "Press Take over first" in second.text() and first.text("#mode") == "PAUSED"
    assert first.text(".channel b") == "10.0"

    second.tap("Take over")
    assert all("Screen 2 has taken over from screen 1" in each.text() for each in (first, second))
    assert "Screen 2 has control" in first.text() and first.js("spied.buzzes") == [2]
    second.touch("Resume")
    first.tap("STOP")
    phones.wait(1)
    second.lift()
    second.touch("Auto")
    first.tap("STOP")  # while the other is still being held
    phones.wait(1)
    second.lift()
    assert silent_for(lab, 2) and "stopped or paused meanwhile" in second.text()
    second.hold("Auto")
    assert first.text("#mode") == "AUTO"


def test_a_wrong_secret_gets_no_data_and_stops_nothing(lab):
    stranger = lab.phones.open(lab.served.address[:-4] + "xxxx")
    owner = armed(lab)
    assert "Scan this run's code" in stranger.text() and "P7" not in stranger.js(
        "document.documentElement.outerHTML"
    )
    stranger.tap("STOP")
    assert "NOT HEARD" in stranger.text() and owner.text("#mode") == "AUTO"


def test_a_flood_starves_neither_another_screen_nor_its_own_stop(lab):
    phone, flooder = armed(lab), Caller(lab.served.address)
    statuses = []
    for _ in range(10):
        statuses += [flooder.post("/order", b"{")[0] for _ in range(20)]
        lab.phones.wait(0.1)
    assert statuses.count(429) > 100 and set(statuses) == {400, 429}
    assert phone.text("#mode") == "AUTO" and "ALARM" not in phone.text()
    into_burst(lab)
    while flooder.post("/order", b"{")[0] != 429:
        pass
    assert {flooder.post("/stop")[0] for _ in range(40)} == {200}
    assert silent_for(lab, 2) and phone.text("#mode") == "STOPPED"


def test_currents_are_typed_and_a_walk_is_timed(tuner, lab):
    phone = armed(lab)
    phone.tap("More")
    assert not any(words in phone.text("#more") for words in ("Type mA", "Effort", "to hold"))
    phone.tap("Time 10 m")
    lab.phones.wait(8)
    assert "Timing: 8 s" in phone.text()
    phone.tap("Time 10 m", "Effort")
    phone.fill("Effort", "4")
    phone.tap("Save")
    assert "with automatic stimulation" in phone.text("#message")
    phone.hold("Manual")
    phone.tap("More", "Type mA")
    phone.fill("Deep, mA", "12")
    phone.tap("Save")
    lab.phones.wait(2)
    into_burst(lab)
    lab.phones.wait(0.2)
    assert [ma for _, channel, ma in lab.stimulator.pulses if channel == 1][-1] == 12
    phone.tap("STOP", "More")
    phone.hold("End")
    assert lab.served.finish() == 0
    timed = re.search(
        r"10 m in (8\.\d) s, \S+ m/s \(by the sensor, 1\.[12]\d\), effort 4", lab.served.printed
    )
    assert timed, lab.served.printed


def test_an_exercise_is_worked_from_the_page_and_a_step_ends_it(tuner, tmp_path):
    with Lab(tmp_path, "ximu3", "rehamove3") as lab:
        lab.arguments[0], lab.walker.standing = "exercise", True
        lab.served, lab.phones = Served(lab, "--on", 1, "--rise", 1, "--off", 4), Phones(lab)
        phone = lab.phones.open(lab.served.address)
        phone.tap("Clear", "More")
        assert not any(words in phone.text("#more") for words in ("Targets", "10 m", "burst"))
        phone.tap("Angle to hold")
        phone.fill("Degrees", "9")
        phone.tap("Save")
        phone.hold("Auto")
        assert phone.text("#mode") == "EXERCISE" and phone.text("#stage") == "OFF 3"
        lab.phones.until(lambda: "4 of" in phone.text("#progress"))
        assert "Holding 9°" in phone.text() and re.search(
            r"The foot moved (\d°, ){3}\d°", phone.text()
        )
        assert 12 < max(ma for _, channel, ma in lab.stimulator.pulses if channel == 1) <= 16
        into_burst(lab)
        lab.walker.standing = False
        lab.phones.until(lambda: "A step has ended the exercise" in phone.text())
        lab.phones.wait(0.3)
        assert silent_for(lab, 8) and phone.text("#mode") == "STOPPED"
        phone.tap("More")
        phone.hold("End")
        assert lab.served.finish() == 0 and "holding 9°" in lab.served.printed
    assert lab.stimulator.violations == [] and tuner("replay", lab.session).returncode == 0
    assert load_config(next(tmp_path.glob("lab-*.toml"))).exercise.hold_deg == 9


def test_a_blind_protocol(tmp_path):
    with Lab(tmp_path, "ximu3", "rehamove3") as lab:
        blocks = block("auto", "secret", strides=2), block("stopped", "other")
        lab.arguments += ["--protocol", write_protocol(tmp_path / "p.toml", *blocks, blind=True)]
        lab.served, lab.phones = Served(lab), Phones(lab)
        phone = lab.phones.open(lab.served.address)
        phone.hold("Walk block 1", 0.5)
        assert phone.text("#mode") == "STOPPED" and silent_for(lab, 1.5)
        phone.hold("Walk block 1")
        lab.phones.until(lambda: "Block 2 of 2" in phone.text())
        assert phone.text("#mode") == "BLIND" and not re.search("secret|mA|Auto|°", phone.text())
        into_burst(lab)
        phone.hold("Walk block 2")
        lab.phones.wait(1)
        assert phone.text("#mode") == "BLIND" and silent_for(lab, 1.5)
        phone.tap("More")
        phone.hold("Show condition")
        lab.phones.until(lambda: phone.text("#mode") == "STOPPED")
