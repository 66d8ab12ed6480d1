"""Sets up an Xsens MTi."""

import re
import struct

from devices.errors import DeviceError
from devices.sensors.clocks import DeviceClock
from devices.sensors.interface import Sensor, SensorSettings
from devices.sensors.stream import Opening, opening, require_capacity
from devices.sensors.vitals import RANGE_CURE
from devices.sensors.xbus import ACC, COUNTER, ERROR, GYR, STATUS, TIME, XbusDecoder, frame
from devices.wires import open_cable

_DEVICE_ID, _MEASURE, _PRODUCT, _CONFIGURE, _OUTPUTS = 0x00, 0x10, 0x1C, 0x30, 0xC0
_EVERY_FRAME = 0xFFFF
_SAMPLE_BYTES = 54
_TICK_S = 1e-4
_WRAPS = (864_000_000, 2**32)  # after one day or after 32 bits, by series
_MTI_ONLY = 'Only a wired MTi works as "xsens": an MTw does not, and a DOT needs kind = "dot".'
_REFUSALS = {
    0x03: ("bad_rate", "cannot send at this rate. Set rate_hz to 100."),
    0x1E: ("bad_rate", "cannot keep up. Lower rate_hz."),
    0x21: ("bad_rate", "refuses these outputs. Set rate_hz to 100."),
    0x29: ("bad_rate", "has too much data for its link. Raise the baud or lower rate_hz."),
}


def outputs(rate_hz: int) -> bytes:
    pairs = (COUNTER, _EVERY_FRAME, TIME, _EVERY_FRAME, ACC, rate_hz, GYR, rate_hz)
    return struct.pack(">10H", *pairs, STATUS, _EVERY_FRAME)


def open_xsens(settings: SensorSettings) -> Sensor:
    rate_hz, baud = settings.rate_hz, settings.baud or 115_200
    if not 1 <= rate_hz <= 2000 or rate_hz % 1:
        raise DeviceError(
            "bad_rate", f"The Xsens MTi cannot send {rate_hz:g} Hz. Set rate_hz to 100."
        )
    require_capacity("Xsens MTi", baud, rate_hz, _SAMPLE_BYTES)
    decoder = XbusDecoder()
    with opening(open_cable("Xsens MTi", settings.port, baud), decoder) as talk:
        identity = "Xsens MTi"
        try:
            # A streaming MTi often misses this request.
            if _exchange(talk, decoder, _CONFIGURE, tries=5) is not None:
                product = _exchange(talk, decoder, _PRODUCT, tries=1) or b"MTi"
                number = _exchange(talk, decoder, _DEVICE_ID, tries=1) or b""
                name = product.decode("ascii", "replace").strip("\0 ")
                identity = f"Xsens {name} {number.hex().upper()}".strip()
                _check_product(name, decoder)
                _set_outputs(talk, decoder, outputs(int(rate_hz)))
        finally:
            # Also after a refusal, or if only the replies were lost: do not leave it silent.
            _exchange(talk, decoder, _MEASURE)
        cure = "It did not take its output settings. Switch it off and on."
        try:
            return talk.finish(identity, DeviceClock(rate_hz, _TICK_S, _WRAPS), rate_hz, cure)
        except DeviceError as error:
            if identity != "Xsens MTi":
                raise
            raise DeviceError(error.cause, f"{error} {_MTI_ONLY}") from None  # it never answered


def _check_product(name: str, decoder: XbusDecoder) -> None:
    if re.search(r"MTw|^AW-|Awinda|DOT|^XS-T", name, re.IGNORECASE):
        raise DeviceError("wrong_format", f"This is an Xsens {name}. {_MTI_ONLY}")
    if re.search(r"A\d+G4\b", name):  # as in MTi-10-2A5G4
        decoder.vitals.warnings.append(
            f"The {name} reads only up to 450 deg/s, which a brisk foot passes. {RANGE_CURE}"
        )


def _set_outputs(talk: Opening, decoder: XbusDecoder, wanted: bytes) -> None:
    if _exchange(talk, decoder, _OUTPUTS, tries=1) == wanted:
        return  # the device stores every change, so none is made needlessly
    decoder.replies.pop(ERROR, None)  # an overflow under the old settings is no refusal
    if _exchange(talk, decoder, _OUTPUTS, wanted) is None and decoder.replies.get(ERROR):
        code = decoder.replies[ERROR][0]
        unknown = ("device_error", f"reports error {code:#04x}. Switch it off and on.")
        cause, text = _REFUSALS.get(code, unknown)
        raise DeviceError(cause, f"The Xsens MTi on {talk.link.port} {text}")


def _exchange(
    talk: Opening, decoder: XbusDecoder, message: int, data: bytes = b"", tries: int = 2
) -> bytes | None:
    reply = message + 1
    decoder.replies.pop(reply, None)
    talk.ask(frame(message, data), lambda: reply in decoder.replies, tries)
    return decoder.replies.get(reply)
