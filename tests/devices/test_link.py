import errno

import pytest
import serial

from devices.errors import DeviceError
from devices.link import Link
from tests.emulators.terminal import Emulator


def cause_of(port):
    with pytest.raises(DeviceError) as raised:
        Link("sensor", str(port), 115200)
    assert str(port) in str(raised.value)
    return raised.value.cause


def test_the_ways_a_port_fails_to_open_are_told_apart(tmp_path, monkeypatch):
    assert cause_of(tmp_path / "none") == "no_port"
    (tmp_path / "file").touch()
    assert cause_of(tmp_path / "file") == "bad_port"
    with Emulator(str(tmp_path)) as device:
        first = Link("sensor", device.port, 115200)
        assert cause_of(device.port) == "port_in_use"
        first.close()

    def denied(*_, **__):  # root is refused nothing, so file modes cannot show this
        raise serial.SerialException(errno.EACCES, "could not open port")

    monkeypatch.setattr(serial, "Serial", denied)
    assert cause_of(tmp_path / "file") == "no_permission"
