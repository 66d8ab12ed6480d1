"""A serial port that never blocks for long, and whose every failure is a `DeviceError`."""

import errno
import select
import sys
import time
from collections.abc import Callable, Iterable
from contextlib import suppress

import serial

from devices.errors import DeviceError

if sys.platform == "win32":
    _PORT_ERRORS: tuple[type[Exception], ...] = (OSError, ValueError)
else:
    import fcntl
    import termios

    _PORT_ERRORS = (OSError, ValueError, termios.error)  # the last is no OSError

_WRITE_TIMEOUT_S = 0.05
_READ_BYTES = 65536
_POLL_S = 0.001


class Link:
    """Opens the port for this process alone. `name` is the device as messages should call it."""

    def __init__(
        self,
        name: str,
        port: str,
        baud: int,
        parity: str = "N",
        stop_bits: int = 1,
        rts_cts: bool = False,
    ) -> None:
        self.name, self.port, self.baud = name, port, baud
        try:
            # The time-outs are set here only: changing them later fails on some ports with parity.
            self._serial = serial.Serial(
                port,
                baud,
                parity=parity,
                stopbits=stop_bits,
                rtscts=rts_cts,
                timeout=0,
                write_timeout=_WRITE_TIMEOUT_S,
                exclusive=True,
            )
        except _PORT_ERRORS as error:
            raise _cannot_open(name, port, error) from None
        self._keep_others_out(True)
        # FTDI adapters hold bytes back for 16 ms, and forget this setting at each replug.
        self.low_latency = False
        with suppress(*_PORT_ERRORS, AttributeError, NotImplementedError):
            self._serial.set_low_latency_mode(True)
            self.low_latency = True

    def fileno(self) -> int | None:
        """None where a port cannot be waited on, as on Windows."""
        return getattr(self._serial, "fd", None)

    def read(self, wait_s: float = 0.0) -> bytes:
        """All that has arrived. With `wait_s`, wait up to that long for the first of it."""
        try:
            return first_data(lambda: bytes(self._serial.read(_READ_BYTES)), self.fileno, wait_s)
        except _PORT_ERRORS:
            raise self._unplugged() from None

    def write(self, data: bytes) -> None:
        try:
            self._serial.write(data)
        except serial.SerialTimeoutException:
            raise DeviceError(
                "no_reply", f"The {self.name} on {self.port} takes no more data. Restart it."
            ) from None
        except _PORT_ERRORS:
            raise self._unplugged() from None

    def discard_output(self) -> None:
        """Drop what has not gone out yet. Never raises."""
        with suppress(*_PORT_ERRORS):
            self._serial.reset_output_buffer()

    def close(self) -> None:
        """Never raises."""
        self._keep_others_out(False)
        with suppress(*_PORT_ERRORS):
            self._serial.close()

    def _keep_others_out(self, on: bool) -> None:
        """pyserial's lock binds only programs that ask for it. This binds all but root's.

        On Windows a port is exclusive anyway.
        """
        if sys.platform != "win32" and (fileno := self.fileno()) is not None:
            with suppress(*_PORT_ERRORS):
                fcntl.ioctl(fileno, termios.TIOCEXCL if on else termios.TIOCNXCL)

    def _unplugged(self) -> DeviceError:
        return DeviceError(
            "unplugged", f"The {self.name} on {self.port} was disconnected. Check its cable."
        )


def wait_readable(filenos: Iterable[int | None], wait_s: float) -> None:
    """Sleep until one of them has data, or for `wait_s`. A None among them has to be polled."""
    listed = list(filenos)
    waitable = [fileno for fileno in listed if fileno is not None]
    if len(waitable) < len(listed):
        wait_s = min(wait_s, _POLL_S)
    if waitable:
        select.select(waitable, [], [], max(wait_s, 0.0))
    else:
        time.sleep(max(wait_s, 0.0))


def first_data(
    receive: Callable[[], bytes], fileno: Callable[[], int | None], wait_s: float
) -> bytes:
    """Call `receive`, which must not block, until it gives something or `wait_s` is over."""
    end_s = time.perf_counter() + wait_s
    while not (data := receive()) and (left_s := end_s - time.perf_counter()) > 0:
        wait_readable([fileno()], left_s)
    return data


def _cannot_open(name: str, port: str, error: Exception) -> DeviceError:
    code, text = getattr(error, "errno", None), str(error)
    # Windows says only "access denied" for a port in use, and only in the text.
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return DeviceError(
            "port_in_use", f"{port} is in use. Close the other program that has the {name} open."
        )
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in text:
        return DeviceError(
            "no_port",
            f"There is no port {port}. Plug in the {name}; `tuner devices` lists the ports.",
        )
    if code in (errno.EACCES, errno.EPERM):
        return DeviceError(
            "no_permission",
            f"No permission to open {port}. On Linux, join the dialout group and log in again.",
        )
    return DeviceError(
        "bad_port",
        f"{port} cannot be set up for the {name} ({text}). Check that it is the right serial "
        "port, and plug it in again.",
    )
