import errno
import os
import subprocess
import sys

import pytest
import serial

from devices.errors import DeviceError
from devices.link import Link
from tests.emulators.device import Emulator
from tests.emulators.wires import needs_terminal

pytestmark = pytest.mark.usefixtures("simulated_time")


def cause_of(port):
    with pytest.raises(DeviceError) as raised:
        Link("sensor", str(port), 115200)
    assert str(port) in str(raised.value)
    return raised.value.cause


@needs_terminal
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


_OPEN_AS_ANY_PROGRAM = """
import os, sys
if os.getuid() == 0:  # root is kept out of nothing
    os.setuid(65534)
os.open(sys.argv[1], os.O_RDWR | os.O_NOCTTY)
"""


@needs_terminal
@pytest.mark.skipif(sys.platform != "linux", reason="only known for Linux's pseudo-terminals")
def test_a_program_that_asks_for_no_lock_is_kept_out_too(tmp_path):
    with Emulator(str(tmp_path)) as device:
        os.chmod(path := os.path.realpath(device.port), 0o666)
        command = [sys.executable, "-c", _OPEN_AS_ANY_PROGRAM, path]
        link = Link("stimulator", device.port, 115200)
        assert "busy" in subprocess.run(command, capture_output=True, text=True).stderr
        link.close()
        assert subprocess.run(command).returncode == 0
