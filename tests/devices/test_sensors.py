import random
import time
from contextlib import closing
from itertools import pairwise

import pytest

from devices.errors import DeviceError
from devices.sensors import SensorSettings, examine, open_sensor, stream
from devices.wires import open_cable
from tests.emulators.sensors import SENSORS
from tests.emulators.wires import CABLES, USUAL, needs_terminal

pytestmark = pytest.mark.usefixtures("simulated_time")

ACC, GYR = (1.0, -2.0, 9.55), (3.0, -5.0, 0.0)


def emulate(kind, folder, rate_hz=100, wire=USUAL, **state):
    device = SENSORS[kind](folder, lambda: (ACC, GYR, (512,)), rate_hz, wire)
    vars(device).update(state)
    return device


def connect(kind, device, **settings):
    return closing(open_sensor(SensorSettings(kind, device.port, **settings)))


def take(sensor, count):
    samples, end_s = [], time.perf_counter() + 5
    while len(samples) < count:
        assert time.perf_counter() < end_s
        samples += sensor.read()
        time.sleep(0.005)
    return samples


@pytest.mark.parametrize(
    ("kind", "rate_hz", "state"),
    [
        ("ximu3", 50, {}),
        ("xsens", 50, {"ignored_requests": 1}),
        ("xsens", 100, {"wrap": 864_000_000, "split": True}),
        ("witmotion", 10, {"baud": 9600}),
        ("generic", 100, {}),
    ],
)
@pytest.mark.parametrize("wire", CABLES)
def test_sets_the_rate_and_streams_across_the_wrap(kind, rate_hz, state, wire, tmp_path):
    with emulate(kind, tmp_path, rate_hz, wire, **state) as device, connect(kind, device) as sensor:
        samples = take(sensor, 60)
        assert all(b.time_s - a.time_s == pytest.approx(0.01) for a, b in pairwise(samples))
        assert (*samples[-1].acc, *samples[-1].gyr) == pytest.approx(ACC + GYR, abs=0.04)
        assert samples[-1].extra == ((512,) if kind == "generic" else ())
        assert (sensor.lost, device.violations) == (0, [])
        assert examine(sensor, 100, 0.5).problems == []


@pytest.mark.parametrize("kind", SENSORS)
@pytest.mark.parametrize("wire", CABLES)
def test_damage_unplugging_and_reopening(kind, wire, tmp_path):
    rng = random.Random(1)

    def damage(data):
        return [data[:-9], rng.randbytes(5)] if rng.random() < 0.15 else [data[:7], data[7:]]

    with emulate(kind, tmp_path, wire=wire) as device:
        with connect(kind, device) as sensor:
            take(sensor, 3)
            device.mangle = damage
            assert all(0 < b.time_s - a.time_s < 0.1 for a, b in pairwise(take(sensor, 30)))
            assert sensor.lost > 0
            device.unplug()
            with pytest.raises(DeviceError, match="disconnected"):
                take(sensor, 1000)
        device.mangle, stored = None, device.stored
        device.plug()
        with connect(kind, device) as sensor:
            assert take(sensor, 3)
        assert device.stored == stored


def test_a_deaf_witmotion_without_time_still_serves(tmp_path):
    with (
        emulate("witmotion", tmp_path, deaf=True) as device,
        connect("witmotion", device) as sensor,
    ):
        assert take(sensor, 10)[-1].time_s == pytest.approx(time.perf_counter(), abs=0.5)


@pytest.mark.parametrize(
    ("actual", "kind", "state", "cause"),
    [
        ("generic", "generic", {"muted": True}, "no_bytes"),
        pytest.param("xsens", "xsens", {"baud": 230400}, "wrong_baud", marks=needs_terminal),
        ("xsens", "xsens", {"product": b"MTw2-3A7G6"}, "wrong_format"),
        ("xsens", "generic", {}, "wrong_format"),
        ("generic", "ximu3", {"deaf": True}, "wrong_format"),
        ("xsens", "xsens", {"refusal": 0x29}, "bad_rate"),
        ("xsens", "xsens", {"refusal": 0x28}, "device_error"),
    ],
)
def test_faults_are_told_apart_and_the_port_is_freed(
    actual, kind, state, cause, tmp_path, monkeypatch
):
    if "refusal" not in state:
        monkeypatch.setattr(stream, "_OPENING_S", 0.5)
    with emulate(actual, tmp_path, **state) as device:
        with pytest.raises(DeviceError) as error:
            connect(kind, device)
        assert error.value.cause == cause
        open_cable("sensor", device.port, 115200).close()


@pytest.mark.parametrize(
    ("rate_hz", "settings", "words"),
    [
        (100, {"time_unit": "ms"}, "time_unit"),
        (100, {"acc_unit": "g"}, "acc_unit"),
        (25, {}, "50 are"),
    ],
)
def test_wrong_units_and_rates_block_arming(rate_hz, settings, words, tmp_path):
    with (
        emulate("generic", tmp_path, rate_hz) as device,
        connect("generic", device, **settings) as sensor,
    ):
        assert words in " ".join(examine(sensor, 100, 0.4).problems)


def test_early_ximu3_firmware_keeps_its_serial_number_and_its_rate(tmp_path):
    with emulate("ximu3", tmp_path, 50, early_firmware=True) as device:
        for _ in range(2):
            with connect("ximu3", device) as sensor:
                assert sensor.identity == "x-IMU3 0A1B2C3D"
        assert (device.rate_hz, device.stored, device.violations) == (100, 1, [])


def test_an_xsens_that_never_answers_may_be_a_body_worn_one(tmp_path, monkeypatch):
    monkeypatch.setattr(stream, "_OPENING_S", 0.3)
    with (
        emulate("xsens", tmp_path, muted=True, deaf=True) as device,
        pytest.raises(DeviceError, match=r'an MTw does not, and a DOT needs kind = "dot"'),
    ):
        connect("xsens", device)


def test_a_narrow_gyroscope_and_its_clip_flags_are_told(tmp_path):
    with emulate("xsens", tmp_path, product=b"MTi-10-2A5G4") as device:
        with connect("xsens", device) as sensor:
            (known,) = examine(sensor, 100, 0.3).warnings
            device.range_dps = 4
            _, seen = examine(sensor, 100, 0.3).warnings
        assert "450 deg/s" in known and "clipped" in seen and "1000 deg/s" in seen


@pytest.mark.parametrize("baud", [115200, pytest.param(9600, marks=needs_terminal)])
def test_a_witmotion_that_needs_a_power_cycle_is_saved_and_says_so(tmp_path, baud):
    with emulate("witmotion", tmp_path, 10, baud=baud, needs_restart=True) as device:
        with pytest.raises(DeviceError, match="now saved in it: switch it off and on"):
            connect("witmotion", device)
        device.unplug()
        device.plug()
        with connect("witmotion", device) as sensor:
            assert examine(sensor, 100, 0.5).problems == []
        assert (device.stored, device.violations) == (1, [])


def test_a_recording_plays_in_real_time_and_ends(tmp_path):
    file = tmp_path / "walk.csv"
    rows = "".join(f"{5 + n / 100},0,0,9.8,0,0,0\n" for n in range(21))
    file.write_text("time_s,acc_x,acc_y,acc_z,gyr_x,gyr_y,gyr_z\n" + rows)
    sensor, start_s = open_sensor(SensorSettings("recording", file=str(file))), time.perf_counter()
    assert take(sensor, 21)[-1].time_s == 5.2
    assert time.perf_counter() - start_s >= 0.2
    with pytest.raises(DeviceError, match="ended"):
        sensor.read()
