"""The x-IMU3's emulator against its vendor's library, which knows no simulated clock."""

import time

import pytest

from tests.devices.test_sensors import ACC, GYR, emulate
from tests.emulators.wires import needs_terminal


@needs_terminal
@pytest.mark.flaky(reruns=2, reason="the library's own threads wait for replies in real time")
def test_the_vendors_library_reads_the_ximu3_emulator(tmp_path):
    ximu3 = pytest.importorskip("ximu3")
    # The library sets a custom speed, which termios cannot read back.
    with emulate("ximu3", tmp_path, baud=None, battery=64) as device:
        messages, batteries = [], []
        connection = ximu3.Connection(ximu3.SerialConnectionConfig(device.port, 115200, False))
        connection.add_inertial_callback(messages.append)
        connection.add_battery_callback(batteries.append)
        connection.open()
        try:
            assert connection.ping().serial_number == "0A1B2C3D"
            end_s = time.perf_counter() + 10
            while not (messages and batteries) and time.perf_counter() < end_s:
                time.sleep(0.01)
        finally:
            connection.close()
    assert batteries[-1].percentage == 64
    assert messages[-1].gyroscope_y == GYR[1]
    assert messages[-1].accelerometer_z == pytest.approx(ACC[2] / 9.80665)
