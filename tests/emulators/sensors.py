"""Sensors at the level of bytes on the wire. They share no code with the drivers."""

import json
import math
import re
import struct
import time

from tests.emulators.device import Emulator
from tests.emulators.wires import USUAL, Udp

G = 9.80665


class SensorEmulator(Emulator):
    """`source()` gives (acc m/s², gyr deg/s[, extra]), and is called once per sample."""

    start_s = 0.0  # of the device's clock
    drift = 0.0  # the share by which that runs fast

    def __init__(self, folder, source, rate_hz=100, wire=USUAL):
        super().__init__(folder, wire)
        self.source, self.rate_hz, self.baud = source, rate_hz, 115200
        self.sent_s = []
        self.muted = False
        self.deaf = False  # streams, and ignores every command
        self.stored = 0  # writes to the settings that the device keeps

    def power_on(self):
        self.clock_s, self.measuring = self.start_s, True
        self._due_s, self._inbox = time.perf_counter(), b""

    def tick(self, now_s):
        if not self.measuring:
            self._due_s = now_s
            return 0.005
        while self._due_s <= now_s:
            self._due_s += 1 / self.rate_hz / (1 + self.drift)
            self.clock_s += 1 / self.rate_hz
            packet = self.encode(*self.source())
            if not self.muted:
                self.sent_s.append(time.perf_counter())
                self.send(packet)
        return self._due_s - time.perf_counter()

    def host_time_s(self, clock_s):
        """When its clock showed that."""
        return self._due_s + (clock_s - self.clock_s - 1 / self.rate_hz) / (1 + self.drift)

    def send(self, data):
        if not self._same_baud():
            data = bytes(0x80 | (byte * 37) & 0x78 for byte in data)
        super().send(data)

    def receive(self, data):
        if self._same_baud() and not self.deaf:
            if (line := self.wire.line()) and line.rts_cts:
                self.violations.append("flow control is on")
            self._inbox = self.obey(self._inbox + data)

    def _same_baud(self):
        """A `baud` of None takes any speed, as a USB port does."""
        line = self.wire.line()
        return not (self.baud and line) or line.baud == self.baud


class Ximu3(SensorEmulator):
    start_s = 2**32 / 1e6 - 0.5  # it has 64 bits, so nothing may happen here
    early_firmware = False  # which writes its keys in camelCase
    battery = None  # percent
    announces_to = None  # a UDP port
    _divisor = None
    _told_s = -math.inf

    @staticmethod
    def message(layout, *values):
        body = struct.pack(layout, *values)
        return body.replace(b"\xdb", b"\xdb\xdd").replace(b"\n", b"\xdb\xdc") + b"\n"

    def encode(self, acc, gyr, extra=()):
        return self.message("<BQ6f", 0xC9, round(self.clock_s * 1e6), *gyr, *(a / G for a in acc))

    def tick(self, now_s):
        if now_s - self._told_s > 0.2:
            self._told_s = now_s
            if self.battery is not None and not self.muted:
                self.send(self.message("<BQ3f", 0xC2, 0, self.battery, 3.7, 0))
            if self.announces_to:
                ports = {
                    "port": 7000,
                    "send": self.wire.send_port,
                    "receive": self.wire.receive_port,
                }
                about = {"name": "x-IMU3", "sn": "0A1B2C3D", "ip": "127.0.0.1", "battery": 64}
                self.wire.write(json.dumps(about | ports).encode(), self.announces_to)
        return super().tick(now_s)

    def obey(self, data):
        *lines, rest = data.split(b"\n")
        divisor_key = self._as_it_writes("inertial_message_rate_divisor")
        for line in lines:
            ((key, value),) = json.loads(line).items()
            key = self._as_it_writes(key)
            if key == "ping" and self.early_firmware:
                value = {"interface": "USB", "deviceName": "x-IMU3", "serialNumber": "0A1B2C3D"}
            elif key == "ping":
                value = {"interface": "USB", "name": "x-IMU3", "sn": "0A1B2C3D"}
            elif key == "apply":
                self.rate_hz = 400 / self._divisor if self._divisor else self.rate_hz
            elif key == divisor_key and value is None:
                value = self._divisor or round(400 / self.rate_hz)
            elif key == divisor_key and type(value) is int and value > 0:
                self._divisor, self.stored = value, self.stored + 1
            else:
                self.violations.append(f"bad command {line!r}")
                value = {"error": "Unknown command"}
            self.send(json.dumps({key: value}, separators=(",", ":")).encode() + b"\n")
        return rest

    def _as_it_writes(self, key):
        return re.sub("_(.)", lambda m: m[1].upper(), key) if self.early_firmware else key


class Xsens(SensorEmulator):
    wrap = 2**32
    ignored_requests = 0  # to go to the config state
    refusal = None  # the error code that answers new outputs
    split = False  # acceleration and rate in separate messages
    product = b"MTi-630 "
    range_dps = 2000
    _count = 65500
    _outputs = None

    @property
    def start_s(self):
        return self.wrap / 1e4 - 0.5

    @staticmethod
    def frame(message, data=b""):
        head = bytes([0xFA, 0xFF, message, len(data)]) + data
        return head + bytes([(0xFA - sum(head)) & 0xFF])

    def encode(self, acc, gyr, extra=()):
        status = 3 | sum(0x800 << n for n, dps in enumerate(gyr) if abs(dps) > self.range_dps)
        # Its calibration comes after the clipping, and leaves no flat top.
        limit_dps = self.range_dps * (1 - self._count % 7 / 500)
        gyr = [math.copysign(limit_dps, dps) if abs(dps) > self.range_dps else dps for dps in gyr]
        vectors = [
            b"\x40\x20\x0c" + struct.pack(">3f", *acc),
            b"\x80\x20\x0c" + struct.pack(">3f", *map(math.radians, gyr)),
        ]
        stamp = b"\x10\x60\x04" + struct.pack(">I", round(self.clock_s * 1e4) % self.wrap)
        packet = b""
        for items in vectors if self.split else [b"".join(vectors)]:
            self._count = (self._count + 1) % 65536
            counter = b"\x10\x20\x02" + struct.pack(">H", self._count)
            packet += self.frame(
                0x36, counter + stamp + items + b"\xe0\x20\x04" + status.to_bytes(4)
            )
        return packet

    def obey(self, data):
        while len(data) >= 5 and len(data) >= (size := data[3] + 5):
            request, data = data[:size], data[size:]
            if request != self.frame(request[2], request[4:-1]):
                self.violations.append(f"bad frame {request.hex()}")
            else:
                self._answer(request[2], request[4:-1])
        return data

    def _answer(self, message, body):
        reply = b""
        if message == 0x30 and self.ignored_requests:
            self.ignored_requests -= 1
            return
        if message in (0x10, 0x30):
            self.measuring = message == 0x10
        elif self.measuring or message not in (0x00, 0x1C, 0xC0):
            self.violations.append(f"message {message:#x} is not allowed now")
            return
        elif message == 0xC0:
            if body and self.refusal:
                self.send(self.frame(0x42, bytes([self.refusal])))
                return
            if body:
                rates = dict(struct.iter_unpack(">HH", body))
                if rates[0x4020] != rates[0x8020] or 0x1060 not in rates:
                    self.violations.append(f"unexpected outputs {body.hex()}")
                self.rate_hz, self._outputs, self.stored = rates[0x4020], body, self.stored + 1
            reply = self._outputs or struct.pack(">HH", 0x2030, 100)
        else:
            reply = self.product if message == 0x1C else bytes.fromhex("00800A1B")
        self.send(self.frame(message + 1, reply))


class WitMotion(SensorEmulator):
    """Starts at 115200 baud; set `baud = 9600` and `rate_hz=10` for one from the factory."""

    start_s = 86400 - 1.0
    content = 0x1E
    _unlocked_s = -math.inf
    _rate_code = 0
    needs_restart = False  # it heeds only the rate and baud that were saved before it started
    _written, _saved = (), ()

    def power_on(self):
        super().power_on()
        vars(self).update(self._saved)

    def _set(self, **values):
        self._written = dict(self._written) | values
        if not self.needs_restart:
            vars(self).update(values)

    @staticmethod
    def frame(kind, body):
        head = bytes([0x55, kind]) + body
        return head + bytes([sum(head) & 0xFF])

    def encode(self, acc, gyr, extra=()):
        def words(values, full_scale, last):
            counts = (max(-32768, min(32767, round(v / full_scale * 32768))) for v in values)
            return struct.pack("<4h", *counts, last)

        s, ms = divmod(round(self.clock_s * 1000), 1000)
        date = struct.pack("<6BH", 24, 1, 1 + s // 86400, s // 3600 % 24, s // 60 % 60, s % 60, ms)
        bodies = [date, words(acc, 16 * G, 2500), words(gyr, 2000, 0), bytes(8), bytes(8)]
        return b"".join(
            self.frame(0x50 + n, body) for n, body in enumerate(bodies) if self.content >> n & 1
        )

    def obey(self, data):
        while len(data) >= 5:
            (start, register, value), data = struct.unpack("<2sBH", data[:5]), data[5:]
            if start != b"\xff\xaa":
                self.violations.append(f"bad start {start.hex()}")
            elif (register, value) == (0x69, 0xB588):
                self._unlocked_s = time.perf_counter()
            elif register == 0x27:
                held = {2: self.content, 3: self._rate_code}
                four = (held.get(value + n, 0) for n in range(4))
                self.send(self.frame(0x5F, struct.pack("<4H", *four)))
            elif time.perf_counter() - self._unlocked_s > 10:
                self.violations.append(f"register {register:#x} written while locked")
            elif register == 0x00:
                self.stored, self._saved = self.stored + 1, self._written
            elif register == 0x02:
                self.content = value
            elif register == 0x03:
                self._rate_code = value
                self._set(rate_hz={6: 10, 8: 50, 9: 100, 11: 200}[value])
            elif register == 0x04:
                self._set(baud={2: 9600, 6: 115200, 7: 230400}[value])
            elif register != 0x1F or value > 6:
                self.violations.append(f"bad write of {value} to {register:#x}")
        return data


class Generic(SensorEmulator):
    start_s = 2**32 / 1e6 - 0.5

    def encode(self, acc, gyr, extra=()):
        fields = [
            str(round(self.clock_s * 1e6) % 2**32),
            *(f"{v:.4f}" for v in (*acc, *gyr, *extra)),
        ]
        return ",".join(fields).encode() + b"\r\n"

    def obey(self, data):
        if data.strip() or not isinstance(self.wire, Udp):  # there, an empty line greets it
            self.violations.append(f"the host sent {data!r}")
        return b""


SENSORS = {"ximu3": Ximu3, "xsens": Xsens, "witmotion": WitMotion, "generic": Generic}
