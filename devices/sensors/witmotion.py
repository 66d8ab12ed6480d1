"""The WitMotion WT901: 11-byte frames, several to a sample."""

import struct

from devices.errors import DeviceError
from devices.sensors.clocks import DeviceClock
from devices.sensors.decoding import GRAVITY_M_S2, Reading, scaled
from devices.sensors.interface import Sensor, SensorSettings, Vector
from devices.sensors.stream import Opening, opening, require_capacity
from devices.sensors.vitals import Vitals
from devices.wires import open_cable

_FRAME_BYTES = 11
_TIME, _ACC, _GYR, _REGISTERS = 0x50, 0x51, 0x52, 0x5F
_SAVE, _CONTENT, _RATE, _BAUD, _FILTER, _READ, _KEY = 0x00, 0x02, 0x03, 0x04, 0x1F, 0x27, 0x69
_UNLOCK, _TIME_ACC_GYR, _FILTER_94_HZ, _BAUD_115_200 = 0xB588, 0x07, 0x02, 0x06
_RATE_CODES = {50.0: 0x08, 100.0: 0x09, 200.0: 0x0B}
_FACTORY_BAUD, _FAST_BAUD = 9600, 115_200
_DAY_MS = 86_400_000
_SETTLE_S = 0.05  # writes get no reply; the vendor's SDK waits 20 to 100 ms
_MEASURE_S, _TOLERANCE = 0.4, 0.35  # its rates lie a factor of two apart
_POWER_CYCLE = "The settings are now saved in it: switch it off and on, and try again."
_CURE = "Switch on its acceleration and angular rate outputs, then switch it off and on."


class WitMotionDecoder:
    def __init__(self) -> None:
        self.frames, self.fault, self.vitals = 0, "", Vitals()
        self.registers: tuple[int, ...] = ()  # the answer to the latest read
        self._pending = b""
        self._ticks: int | None = None
        self._acc: Vector | None = None

    def feed(self, data: bytes) -> list[Reading]:
        data, readings, at = self._pending + data, [], 0
        while (at := data.find(0x55, at)) >= 0 and at + _FRAME_BYTES <= len(data):
            frame = data[at : at + _FRAME_BYTES]
            if frame[1] >> 4 != 5 or sum(frame[:-1]) % 256 != frame[-1]:
                at += 1  # the start byte also occurs in data
                continue
            at += _FRAME_BYTES
            self.frames += 1
            if reading := self._take(frame[1], frame[2:-1]):
                readings.append(reading)
        self._pending = data[at:] if at >= 0 else b""
        return readings

    def _take(self, kind: int, body: bytes) -> Reading | None:
        words = struct.unpack("<4h", body)
        if kind == _TIME:
            self._ticks = ((body[3] * 60 + body[4]) * 60 + body[5]) * 1000 + words[3]
            self._acc = None
        elif kind == _ACC:
            if self._acc:  # the time in hand belongs to a sample that was never completed
                self._ticks = None
            self._acc = scaled(words, 16 * GRAVITY_M_S2 / 32768)
        elif kind == _GYR:
            ticks, acc, self._ticks, self._acc = self._ticks, self._acc, None, None
            return Reading(ticks, acc, scaled(words, 2000 / 32768)) if acc else None
        elif kind == _REGISTERS:
            self.registers = words
        return None


def command(register: int, value: int) -> bytes:
    return b"\xff\xaa" + struct.pack("<BH", register, value)


def open_witmotion(settings: SensorSettings) -> Sensor:
    """Nothing is saved, unless the device turns out to heed its settings only when it starts."""
    rate_hz, baud = settings.rate_hz, settings.baud or _FAST_BAUD
    if rate_hz not in _RATE_CODES:
        raise DeviceError(
            "bad_rate", f"The WitMotion cannot send {rate_hz:g} Hz. Set rate_hz to 50, 100 or 200."
        )
    require_capacity("WitMotion", baud, rate_hz, 3 * _FRAME_BYTES)
    decoder = WitMotionDecoder()
    with opening(open_cable("WitMotion", settings.port, baud), decoder) as talk:
        wanted = {_CONTENT: _TIME_ACC_GYR, _RATE: _RATE_CODES[rate_hz]}
        if not _speaks(talk) and settings.baud is None and talk.link.baud:
            _raise_factory_baud(talk, wanted)
        for _ in range(2):
            _write(talk, wanted | {_FILTER: _FILTER_94_HZ})
            decoder.registers = ()
            talk.ask(command(_READ, _CONTENT), lambda: decoder.registers, tries=1)
            if decoder.registers[:2] == tuple(wanted.values()):
                break
        identity = f"WitMotion at {talk.link.baud or baud} baud"
        sensor = talk.finish(identity, DeviceClock(rate_hz, 1e-3, (_DAY_MS,)), rate_hz, _CURE)
        # Twice, so that a busy host does not have the settings saved.
        if _is_off(talk, rate_hz) and _is_off(talk, rate_hz):
            cure = "Set that in the vendor's software, save it, and switch the sensor off and on."
            if decoder.registers[:2] == tuple(wanted.values()):
                _write(talk, {_SAVE: 0})
                cure = _POWER_CYCLE
            raise DeviceError(
                "bad_rate",
                f"The WitMotion on {talk.link.port} does not send {rate_hz:g} Hz. {cure}",
            )
        return sensor


def _is_off(talk: Opening, rate_hz: float) -> bool:
    return abs(talk.measure_rate_hz(_MEASURE_S) / rate_hz - 1) > _TOLERANCE


def _speaks(talk: Opening) -> bool:
    before = talk.decoder.frames
    return talk.listen(lambda: talk.decoder.frames >= before + 3, 0.4)  # 10 Hz from the factory


def _raise_factory_baud(talk: Opening, wanted: dict[int, int]) -> None:
    talk.change_baud(_FACTORY_BAUD)
    found = _speaks(talk)
    if found:
        _write(talk, {_BAUD: _BAUD_115_200})
    talk.change_baud(_FAST_BAUD)
    if found and not _speaks(talk):
        talk.change_baud(_FACTORY_BAUD)
        _write(talk, wanted | {_BAUD: _BAUD_115_200, _SAVE: 0})
        raise DeviceError(
            "bad_rate",
            f"The WitMotion on {talk.link.port} stays at 9600 baud, which is too slow. "
            f"{_POWER_CYCLE} If that fails, set 115200 baud in the vendor's software.",
        )


def _write(talk: Opening, values: dict[int, int]) -> None:
    for register, value in ({_KEY: _UNLOCK} | values).items():
        talk.link.write(command(register, value))
        talk.pause(_SETTLE_S)
