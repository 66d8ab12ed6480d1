"""Lab-built stimulators and implant transmitters, by the protocol in docs/stimulators.md."""

import time
from collections.abc import Mapping

from devices.errors import DeviceError
from devices.stimulators import generic_codec as codec
from devices.stimulators.driver import Driver
from devices.stimulators.interface import StimulatorSettings
from devices.stimulators.packets import Packet
from devices.wires import open_cable

_HELLO, _ARM, _PULSE, _STATE, _STOP = b"HAPSX"
_OK, _LATE, _ERROR = b"KLE"
_DEFAULT_BAUD = 115_200
_LIFETIME_MS = 50  # room for both ways over a USB adapter that holds bytes back for 16 ms
_LINE_BITS = 500  # the longest pulse line
_LONGEST_LINE_S = 0.015  # on the wire, so that most of the lifetime is left
_MOST_LATE = 8  # in a row: a swing's worth of pulses at 40 Hz is about 16
_WRAP_MS = 2**32
_SLOWEST_CLOCK = 0.98  # an RC oscillator


class _DeviceClock:
    """A lower bound on the device's clock, so that a pulse expires early rather than late."""

    def __init__(self) -> None:
        self._reading: tuple[int, float] | None = None

    def now_ms(self) -> int:
        assert self._reading
        clock_ms, read_s = self._reading
        return (clock_ms + int((time.perf_counter() - read_s) * 1000 * _SLOWEST_CLOCK)) % _WRAP_MS

    def note(self, clock_ms: int) -> None:
        # A reply that sat unread while the host stalled says less than is already known.
        if not self._reading or (clock_ms - self.now_ms()) % _WRAP_MS < _WRAP_MS // 2:
            self._reading = clock_ms, time.perf_counter()


class Generic(Driver):
    name = "generic stimulator"
    silence_cure = "Check that it is switched on, and check the port and baud."
    stop_command, state_command = _STOP, _STATE
    longest_reply_s = _LIFETIME_MS / 1000

    def __init__(self, settings: StimulatorSettings) -> None:
        baud = settings.baud or _DEFAULT_BAUD
        least_baud = _LINE_BITS * max(settings.frequency_hz, 1 / _LONGEST_LINE_S)
        if baud < least_baud:
            raise DeviceError(
                "bad_settings",
                f"{baud} baud is too slow for the pulses. Use {least_baud:.0f} or more.",
            )
        link = open_cable(self.name, settings.port, baud)
        super().__init__(settings, link, codec.encode, codec.decoder(), range(1, 256))
        self._clock = _DeviceClock()
        self._late = 0
        self._fired_s: dict[int, float] = {}  # by the packet's number

    def _prepare(self) -> None:
        # Opening the port resets many boards, whose boot loader then takes up to 2 s.
        fields = self._ask(_HELLO, tries=5).data.decode().split(maxsplit=3)
        if len(fields) < 4 or fields[1] != "1" or not fields[2].isdigit():
            raise self._wrong_format()
        if max(self._settings.channels) > int(fields[2]):
            raise self._error("bad_settings", f"has {fields[2]} channels. Choose among those.")
        self.identity = fields[3]
        self._ask(_STOP)
        # A quarter period: the host keeps half, and the link may squeeze that.
        gap_us = int(250_000 / self._settings.frequency_hz)
        self._clock = _DeviceClock()  # earlier replies may date from before a reset
        self._ask(_ARM, b"%d %d" % (self._settings.pulse_width_us, gap_us))

    def _answers(self, packet: Packet, request: Packet) -> bool:
        return packet.command in (_OK, _LATE, _ERROR)

    def _accepted(self, reply: Packet) -> bool:
        return reply.command == _OK

    def _has_room(self) -> bool:
        waiting = sum(sent.packet.command == _PULSE for sent in self._unanswered.values())
        return waiting < self.pulses_in_flight

    def _fire(self, currents_ua: Mapping[int, int]) -> None:
        expiry_ms = (self._clock.now_ms() + _LIFETIME_MS) % _WRAP_MS
        pairs = b" ".join(b"%d:%d" % pair for pair in currents_ua.items() if pair[1])
        self._fired_s[self._send(_PULSE, b"%d %b" % (expiry_ms, pairs)).number] = self._pulsed_s

    def _judge(self, packet: Packet, request: Packet | None) -> None:
        clock, *words = packet.data.decode().split() or [""]
        if packet.command == _ERROR and (request or self._ready):
            raise self._failure(words)
        if not request:
            return
        if not clock.isdigit() or (packet.command == _LATE and request.command != _PULSE):
            raise self._error("device_error", "sent a malformed reply. Check its firmware.")
        self._clock.note(int(clock))
        if request.command == _STATE and words != ["armed"]:
            raise self._failure(["idle"])
        if request.command == _PULSE:
            if packet.command == _LATE:
                self.replies.given_up += 1
                self.replies.given_up_s.append(self._fired_s[request.number])
            self._late = self._late + 1 if packet.command == _LATE else 0
            if self._late >= _MOST_LATE:
                raise self._error("device_error", "gets its pulses too late. Check link and clock.")

    def _failure(self, words: list[str]) -> DeviceError:
        match words:
            case ["electrode", channel] if channel.isdigit():
                return self._electrode([int(channel)])
            case ["electrode", *_]:
                return self._electrode(self._settings.channels)
            case ["emergency", *_]:
                return self._emergency()
            case ["idle", *_]:
                return self._error(
                    "restarted", "reset itself. Check its power, and the computer's load."
                )
            case ["range", *_]:
                return self._error(
                    "device_error", "refused a value as out of range. Lower the current or width."
                )
        return self._error("device_error", f"reports '{' '.join(words)}'. Restart it.")
