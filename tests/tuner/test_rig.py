"""A lost device is opened again on another thread."""

import threading
from unittest import mock

import pytest

from devices.errors import DeviceError
from tuner.live import rig
from tuner.live.advice import Adviser


@pytest.mark.usefixtures("simulated_time")
def test_closing_waits_for_no_opening_and_leaves_nothing_open(monkeypatch):
    monkeypatch.setattr(rig, "_RETRY_S", 0)
    first, late, opening, opened, closed = (
        mock.Mock(),
        mock.Mock(),
        *(threading.Event() for _ in "abc"),
    )
    late.close = closed.set
    answers = [DeviceError("sensor_check", "It is too slow."), first]

    def opener():
        if not answers:
            opening.set()
            opened.wait()
            return late
        if isinstance(answer := answers.pop(), DeviceError):
            raise answer
        return answer

    slot = rig.Slot("sensor", opener)
    slot.lose(reconnect=True)
    assert opening.wait(10) and slot.refusal == "It is too slow."
    slot.close()
    first.close.assert_called_once()
    opened.set()
    assert closed.wait(10) and slot.device is None


def test_why_it_cannot_be_used_is_told_once():
    heard = []
    adviser = Adviser(heard.append)
    for refusal in (None, "It is 120 ms late.", "It is 130 ms late."):
        adviser.reopening("sensor", refusal)
    assert [notice.message for notice in heard] == [
        "The sensor is not back yet. It is 120 ms late."
    ]
