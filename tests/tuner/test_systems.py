"""What depends on the operating system, or on a library's version."""

import os
import subprocess
import sys
import threading

import pytest

from tests.emulators.lab import Lab
from tuner.console.stop_key import on_stop_key
from tuner.live.interrupts import ConsoleWatch
from tuner.sessions.reader import open_session

_ASK = """
import os
from tuner.live.priority import real_time_priority
with real_time_priority() as answer:
    print(answer, os.sched_getscheduler(0))
print(os.sched_getscheduler(0))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it asks Linux's scheduler")
def test_priority_is_what_the_answer_says_and_is_given_back():
    output = subprocess.check_output([sys.executable, "-c", _ASK], text=True)
    usual = str(os.sched_getscheduler(0))
    assert output.split() in (["real-time", str(os.SCHED_RR), usual], ["refused", usual, usual])


@pytest.mark.usefixtures("simulated_time")
def test_live_priority_that_was_refused_is_said_and_stored(tuner, tmp_path):
    with Lab(tmp_path) as lab, pytest.MonkeyPatch.context() as patch:
        patch.setattr("tuner.live.priority._ask", lambda undo: False)
        result = tuner(*lab.arguments, "--strides", 1)
    assert result.returncode == 0 and "WARNING: Real-time priority was refused" in result.stdout
    with open_session(lab.session) as session:
        assert session.meta["priority"] == "refused"


@pytest.mark.usefixtures("simulated_time")
def test_a_closing_windows_console_is_held_until_the_session_has_ended():
    asked, notices = threading.Event(), []
    with ConsoleWatch() as watch:
        assert not watch.handle(2)
        watch.interrupt = lambda notice: (notices.append(notice), asked.set())
        assert not watch.handle(0)  # Ctrl-C, which comes as a signal
        (closing := threading.Thread(target=watch.handle, args=(2,))).start()
        assert asked.wait(3) and closing.is_alive()
    closing.join(1)
    assert not closing.is_alive() and [notice.cause for notice in notices] == ["console_lost"]


def test_the_stop_key_reaches_this_textual_and_says_when_it_cannot(monkeypatch):
    from textual._xterm_parser import XTermParser

    stops = []
    with on_stop_key(lambda: stops.append(True)) as quick:
        list(XTermParser().feed("\x1b"))
    assert quick and stops == [True]
    monkeypatch.setitem(sys.modules, "textual._xterm_parser", None)
    with on_stop_key(lambda: None) as quick:
        assert not quick
