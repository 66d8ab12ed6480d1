"""The real console on a real terminal, with the walker behind two emulated ports."""

import os
import signal
import time

import pytest

from tests.emulators.lab import Lab
from tests.emulators.wires import needs_terminal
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
