"""The real console on a real terminal, with the walker behind two emulated ports."""

import os
import signal
import time

import pytest
from textual.events import CursorPosition

from tests.emulators.browser import ON_ANY_PORT
from tests.emulators.lab import Lab
from tests.emulators.served import Caller, address_in
from tests.emulators.wires import needs_terminal
from tuner.console.terminal import Terminal
from tuner.sessions.reader import open_session

pytestmark = [needs_terminal, pytest.mark.usefixtures("simulated_time")]


def console(lab):
    from tests.emulators.keyboard import Keyboard  # which needs termios

    return Keyboard(lab)


def test_arm_stop_freeze_and_quit(tuner, tmp_path):
    with Lab(tmp_path, "ximu3", "p24", speed_m_s=0.6) as lab:
        keyboard = console(lab)
        time.sleep(1.5)
        assert lab.stimulator.pulses == []
        stops = {
            0.1: lambda: keyboard.type(b" "),
            0.09: lambda: keyboard.type(b"\x1b"),
            0.095: lambda: keyboard.type(b"\x1b[6~"),  # a clicker's Page Down
            1.2: lambda: keyboard.process.send_signal(signal.SIGSTOP),
        }
        for within_s, stop in stops.items():
            lab.in_mid_burst(stop)
            keyboard.type(b"a")
            lab.wait_for(lambda: lab.acted_s)
            time.sleep(1.5 + within_s)
            assert lab.pulses_went_on_s() < within_s
        keyboard.type(b"a")  # into the frozen console: it must not arm when that wakes
        pulses = len(lab.stimulator.pulses)
        keyboard.process.send_signal(signal.SIGCONT)
        lab.wait_for(lambda: b"ALARM" in keyboard.shown)
        time.sleep(2)
        assert len(lab.stimulator.pulses) == pulses
        keyboard.type(b"q")
        assert keyboard.process.wait(30) == 0
        lab.wait_for(lambda: b"Saved as" in keyboard.shown)
        assert keyboard.in_line_mode()
    with open_session(lab.session) as session:
        assert [fault.cause for fault in session.faults()] == ["console_hung"]
    assert tuner("replay", lab.session).returncode == 0 and not lab.stimulator.active


def test_a_console_that_was_frozen_takes_keys_and_gives_the_terminal_back(tmp_path):
    freezes = ((signal.SIGTSTP, True), (signal.SIGSTOP, True), (signal.SIGSTOP, False))
    with Lab(tmp_path, stimulator="p24") as lab:
        keyboard = console(lab)
        for freeze, under_a_shell in freezes:
            keyboard.process.send_signal(freeze)
            os.waitpid(keyboard.process.pid, os.WUNTRACED)
            if under_a_shell:
                keyboard.set_line_mode()
            keyboard.process.send_signal(signal.SIGCONT)
            lab.wait_for(lambda: not keyboard.in_line_mode())
            time.sleep(0.3)
        keyboard.type(b"q")
        assert keyboard.process.wait(30) == 0
        assert keyboard.in_line_mode()


@pytest.mark.parametrize("loss", ["killed", "hung up"])
def test_losing_the_console_ends_stimulation(tuner, tmp_path, loss):
    with Lab(tmp_path, stimulator="p24") as lab:
        keyboard = console(lab)
        lab.in_mid_burst(keyboard.process.kill if loss == "killed" else keyboard.hang_up)
        keyboard.type(b"a")
        lab.wait_for(lambda: lab.acted_s and not lab.stimulator.active)
        assert lab.pulses_went_on_s() < 0.25
        keyboard.process.wait(30)
        time.sleep(0.5)
    assert tuner("replay", lab.session).returncode == 0


def test_a_lost_focus_rings_and_after_ten_seconds_pauses(tuner, tmp_path):
    with Lab(tmp_path, stimulator="p24") as lab:
        keyboard = console(lab)
        lab.wait_for(lambda: b"has not reported its focus" in keyboard.shown)
        lab.in_mid_burst(lambda: keyboard.type(b"\x1b[O"))
        keyboard.type(b"a")
        lab.wait_for(lambda: lab.acted_s)
        keyboard.answer_for(0.5)
        assert b"No way to stop is heard" in keyboard.shown and b"\a" in keyboard.shown
        keyboard.answer_for(13)
        assert 9 < lab.pulses_went_on_s() < 11.5 and b"It has paused" in keyboard.shown
        assert max(ma for _, _, ma in lab.stimulator.pulses) == 10
        keyboard.type(b"\x1b[Iz")
        keyboard.answer_for(4)
        assert max(ma for _, _, ma in lab.stimulator.pulses) > 10
        keyboard.type(b"q")
        assert keyboard.process.wait(30) == 0
    assert tuner("replay", lab.session).returncode == 0


def test_a_terminal_that_stops_answering_is_no_stop_and_its_late_keys_are_dropped(tmp_path):
    with Lab(tmp_path, stimulator="p24") as lab:
        keyboard = console(lab)
        keyboard.type(b"a")
        keyboard.answer_for(3)
        lost_s = time.perf_counter()
        time.sleep(14)
        assert 10 < lab.stimulator.pulses[-1][0] - lost_s < 12.8
        assert b"No way to stop is heard" in keyboard.shown  # in case only its keys are dead
        pulses = len(lab.stimulator.pulses)
        keyboard.type(b"\x1b[24;80Rza")
        keyboard.answer_for(3)
        assert len(lab.stimulator.pulses) == pulses and b"It has paused" in keyboard.shown
        keyboard.type(b"z")
        keyboard.answer_for(2)
        assert len(lab.stimulator.pulses) > pulses


def test_an_answer_that_comes_in_pieces_is_no_stop_but_esc_still_is(tmp_path):
    with Lab(tmp_path, stimulator="p24", speed_m_s=0.6) as lab:
        keyboard = console(lab)
        keyboard.type(b"a")
        keyboard.answer_for(1)
        for after_esc in (b"[24;80R", b""):
            time.sleep(0.4)  # by now it has asked again
            keyboard.type(b"\x1b")
            time.sleep(0.02)
            keyboard.type(after_esc)
            time.sleep(0.2)
            pulses = len(lab.stimulator.pulses)
            keyboard.answer_for(3)
            assert (len(lab.stimulator.pulses) > pulses) == bool(after_esc)


def test_nothing_is_written_to_a_terminal_that_is_blocked(monkeypatch):
    monkeypatch.setattr("tuner.console.terminal._has_room", lambda: False)
    written = []
    terminal = Terminal(written.append)
    terminal.take(CursorPosition(0, 0))
    for _ in range(100):
        terminal.beat()
    assert len(written) == 5 and not (terminal.heard or terminal.takes_output)


def test_the_console_and_a_page_share_the_stop_and_take_turns_at_the_rest(tmp_path):
    from tests.emulators.keyboard import Keyboard

    def attend(duration_s):
        for _ in range(round(duration_s / 0.1)):
            view = page.look()
        return view

    with Lab(tmp_path, stimulator="p24") as lab:
        keyboard = Keyboard(lab, *ON_ANY_PORT, ready=b"No current flows")
        page = Caller(address_in(keyboard.shown.decode()))
        lab.wait_for(lambda: "mode" in page.look() and b"Stimulator ok" in keyboard.shown)
        keyboard.type(b"m\x1b[O")
        view = attend(12)
        assert (view["mode"], view["alarms"], view["inControl"]) == ("MANUAL", [], "the console")
        assert "The console has control" in page.order("auto")["refused"]
        assert page.order("take_over") == {}
        keyboard.type(b"a")
        assert attend(0.5)["mode"] == "MANUAL" and b"SCREEN 1 HAS CONTROL" in keyboard.shown
        keyboard.type(b"oa")
        assert attend(0.5)["mode"] == "AUTO" and page.post("/stop")[0] == 200
        assert attend(0.5)["mode"] == "STOPPED"
        keyboard.type(b"q")
        lab.wait_for(lambda: "ended" in page.look())
        assert keyboard.process.wait(30) == 0
