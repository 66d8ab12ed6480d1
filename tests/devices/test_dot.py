"""The Movella DOT, behind a stand-in for bleak."""

import sys
import time
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from devices.errors import DeviceError
from devices.sensors import dot_codec, examine
from devices.sensors.discovery import discover
from tests.devices.test_sensors import ACC, GYR, connect, take
from tests.emulators.bluetooth import Dot

pytestmark = pytest.mark.usefixtures("simulated_time")


@pytest.fixture
def dot(bluetooth):
    bluetooth.devices.append(device := Dot(lambda: (ACC, GYR)))
    yield device
    assert device.violations == [] and device.client is None


def opened(dot, rate_hz=60, **settings):
    return connect("dot", dot, rate_hz=rate_hz, **settings)


def test_it_streams_across_the_wrap_and_leaves_the_sensor_as_it_was(dot):
    dot.rate_hz, dot.measuring, timeouts = 30, True, dot.timeouts
    with opened(dot) as sensor:
        samples = take(sensor, 50)
        assert dot.timeouts == timeouts[:2] + bytes(2)  # it must not fall asleep in mid-walk
        assert "firmware 2.6.0" in sensor.identity and sensor.vitals.battery_percent == 87
    steps_s = [b.time_s - a.time_s for a, b in pairwise(samples)]
    assert steps_s == pytest.approx([1 / 60] * len(steps_s), abs=1e-5)
    assert (*samples[-1].acc, *samples[-1].gyr) == pytest.approx(ACC + GYR)
    assert dot.timeouts == timeouts and not dot.measuring


def test_its_bunches_its_delay_and_its_battery_are_judged(dot):
    dot.air.bunch_s, dot.battery = 0.06, 18
    with opened(dot) as sensor:
        report = examine(sensor, 60, 1.5)
    assert report.problems == [] and report.bunch_s == pytest.approx(0.06, abs=0.01)
    assert "battery is at 18 %" in " ".join(report.warnings)
    dot.air.bunch_s, dot.air.delay_s, dot.charging = 0.0, 0.18, True
    with opened(dot) as sensor:
        report = examine(sensor, 60, 1.0)
    assert "too late" in " ".join(report.problems) and report.warnings == []


def test_a_lost_link_is_found_again_in_time_or_else_given_up(dot):
    with opened(dot, resume_within_s=1.0) as sensor:
        samples = take(sensor, 5)
        dot.in_reach = False
        time.sleep(0.2)
        dot.in_reach = True
        samples += take(sensor, 20)
        assert 0.15 < max(b.time_s - a.time_s for a, b in pairwise(samples)) < 1
        assert dot.connections == 2
        dot.in_reach = False
        with pytest.raises(DeviceError, match="disconnected"):
            take(sensor, 1000)


def test_a_battery_that_cannot_be_read_leaves_the_samples_alone(dot):
    with opened(dot) as sensor:
        dot.read = lambda characteristic: 1 / 0
        assert len(take(sensor, 80)) >= 80 and dot.connections == 1


@pytest.mark.parametrize(("report", "words"), [(1, "switched off"), (4, "went to sleep")])
def test_it_says_when_it_switches_off(dot, report, words):
    with opened(dot, resume_within_s=1.0) as sensor:
        dot.reports += [5, report]  # the first is a click of its button
        with pytest.raises(DeviceError, match=words):
            take(sensor, 1000)


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ("in_reach", "cannot be reached"),
        ("is_a_dot", "not a Movella DOT"),
        ("powered", "Switch it"),
    ],
)
def test_what_keeps_it_from_opening_is_named(dot, bluetooth, state, words):
    setattr(bluetooth if state == "powered" else dot, state, False)
    with pytest.raises(DeviceError, match=words):
        opened(dot)


def test_without_the_extra_it_says_how_to_get_it(dot, monkeypatch):
    monkeypatch.setitem(sys.modules, "bleak", None)
    with pytest.raises(DeviceError, match=r'pip install "\.\[dot\]"'):
        opened(dot)
    assert "needs an extra" in discover(("dot",))[1][0]


def test_devices_lists_dots_and_nothing_else(dot, bluetooth, tuner):
    bluetooth.devices.append(other := Dot(None, "00:11:22:33:44:55"))
    other.name, other.company = "Headphones", 76
    result = tuner("devices")
    assert f'kind = "dot"  port = "{dot.port}"' in result.stdout and other.port not in result.stdout
    assert result.returncode == dot.connections == 0


@given(st.binary(max_size=64))
def test_any_bytes_decode_or_are_dropped(data):
    assert (dot_codec.reading(data) is None) == (len(data) < 28)
    assert 0 <= (dot_codec.battery(data) or (0,))[0] <= 100
    assert len(dot_codec.set_connected_timeout(data.ljust(32), b"\0\0")) == 32
