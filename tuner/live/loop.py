"""The live loop. It times every pulse itself, and whatever goes wrong ends in no more of them."""

from collections.abc import Callable
from functools import partial
from math import inf
from time import perf_counter
from typing import Any

from devices.errors import DeviceError
from devices.link import wait_readable
from devices.sensors.interface import Sample, Sensor
from tuner.control.outputs import Mode, Output
from tuner.live.freshness import Freshness
from tuner.live.health import Health
from tuner.live.operator import (
    QUIT,
    STARTING_ACTIONS,
    Job,
    Notice,
    Operator,
    Request,
    Snapshot,
    disk_notice,
)
from tuner.live.pulses import PulseClock
from tuner.live.rig import Rig, Slot
from tuner.safety.alternation import Alternation
from tuner.safety.watch import RIDE_THROUGH_S
from tuner.sessions.recorder import Recorder

_LONGEST_SLEEP_S = 0.01
_WAKE_EARLY_S = 0.002  # a sleep can overrun by this much, so the loop spins up to each pulse
_OUT_OF_DATE_S = 0.04
_STALL_S = 0.25
_REOPEN_AFTER_S = 3.0  # of silence: the sensor may have been switched off and on
_SNAPSHOT_EVERY_S = 0.1


class LiveLoop:
    """After a fault it ends; with `stays_up` it waits for the devices and the operator."""

    def __init__(
        self,
        recorder: Recorder,
        rig: Rig,
        operator: Operator,
        job: Job,
        disk_failure: Callable[[], str | None],
        stays_up: bool,
    ) -> None:
        self.clock = PulseClock(job.config.pulse_frequency_hz)
        self._alternation = Alternation(job.config.step_ma) if job.config.fine_steps else None
        self._channels = 3 if job.config.calf else 2
        self._recorder, self._controller = recorder, recorder.controller
        self._rig, self._operator = rig, operator
        self._disk_failure = disk_failure
        self._stays_up, self._last_stride = stays_up, job.last_stride
        self._currents_ma: tuple[float, ...] = ()
        self._fault: str | None = None
        self._missing: set[str] = set()
        self._ending: Notice | None = None
        self._interruption: Notice | None = None
        self._turn_s = perf_counter()
        self._freshness = [Freshness(self._turn_s) for _ in rig.sensors]
        self._devices = [slot.device for slot in rig.sensors]
        self._opened_s = [self._turn_s] * len(rig.sensors)
        self._health = Health()
        self._snapshot_s = -inf

    def run(self) -> Notice:
        """Returns why it ended. The devices are closed by then."""
        try:
            self._catch_up()
            # A ramp after a sensor fault is seen through to its end.
            while self._ending is None or any(self._currents_ma):
                self._turn()
        except Exception as error:
            self._rig.stimulator.close()
            self._end(Notice("internal_error", f"Stopped by an internal error: {error!r}."))
        finally:
            self._rig.close()
        return self._ending or QUIT

    def interrupt(self, why: Notice) -> None:
        """End before the next pulse. Safe in a signal handler."""
        self._interruption = why

    def _catch_up(self) -> None:
        """Take in what piled up while the rest was opening, so that arming meets fresh samples."""
        for _ in range(100):
            self._read_sensors()
            fresh = self._age_s(perf_counter()) < RIDE_THROUGH_S / 3
            if self._ending or (fresh and self._recorder.samples):
                break
            wait_readable([], _LONGEST_SLEEP_S)
        self._turn_s = perf_counter()

    def _turn(self) -> None:
        now_s = perf_counter()
        stalled, self._turn_s = now_s - self._turn_s > _STALL_S, now_s
        if stalled and self._controller.mode is not Mode.STOPPED:
            self._fail(Notice.of("host_stall"))
        if (failure := self._disk_failure()) and not self._ending:
            self._end(disk_notice(failure))
        for request in self._operator.requests():
            self._obey(request)
        if self._interruption:
            self._end(self._interruption)
        # A pulse that is due goes before the samples' work, unless the samples are overdue too.
        if now_s >= self.clock.due_s and self._age_s(now_s) < _OUT_OF_DATE_S:
            self._drive_stimulator()
        self._read_sensors()
        self._drive_stimulator()
        sensors = [slot.device for slot in self._rig.sensors if slot.device]
        if self._stays_up and now_s - self._snapshot_s >= _SNAPSHOT_EVERY_S:
            self._snapshot_s = now_s
            self._health.count(now_s, self._recorder.samples)
            health = self._health.line(
                sum(sensor.lost for sensor in sensors), self.clock.dropped, self._missing
            )
            self._operator.tell(Snapshot(self._controller.status(), any(self._currents_ma), health))
        wait_readable(
            [*(sensor.fileno() for sensor in sensors), *self._operator.filenos()],
            min(self.clock.due_s - _WAKE_EARLY_S - perf_counter(), _LONGEST_SLEEP_S),
        )

    def _read_sensors(self) -> None:
        for number, slot in enumerate(self._rig.sensors):
            armed = self._controller.mode is not Mode.STOPPED
            samples, now_s = self._samples(slot), perf_counter()
            if slot.device is not self._devices[number]:  # lost, or opened again
                self._devices[number], self._opened_s[number] = slot.device, now_s
            for sample in samples:
                if self._recorder.walked >= self._last_stride:
                    return
                step = (
                    partial(self._recorder.act, "step_trigger") if number else self._recorder.step
                )
                self._take(step(*sample))
            if samples:
                if self._regained(slot.name):
                    self._freshness[number] = Freshness(now_s)
                self._freshness[number].arrived(now_s, samples[-1].time_s, armed)
            self._heed_age(number, self._freshness[number].age_s(now_s))

    def _samples(self, slot: Slot[Sensor]) -> list[Sample]:
        try:
            return slot.device.read() if slot.device else []
        except DeviceError as error:
            if error.cause == "finished":
                slot.lose(reconnect=False)
                self._end(Notice(error.cause, error.message, alarm=False))
            else:
                self._lose(slot, error, gently=True)
            return []

    def _heed_age(self, number: int, age_s: float) -> None:
        if age_s < RIDE_THROUGH_S:
            return
        slot, armed = self._rig.sensors[number], self._controller.mode is not Mode.STOPPED
        if number == 0 and (armed or any(self._currents_ma)):
            self._take(self._recorder.act("wait", age_s))
        elif (
            armed and age_s > 1.3 * RIDE_THROUGH_S
        ):  # a backlog; silence the controller sees itself
            self._fail(Notice.of("trigger_sensor_gap"), gently=True, age_s=age_s)
        elif slot.device and min(age_s, perf_counter() - self._opened_s[number]) > _REOPEN_AFTER_S:
            message = f"The {slot.name} sends nothing. Check its cable and battery."
            self._lose(slot, DeviceError("silent", message), gently=True)

    def _age_s(self, now_s: float) -> float:
        return max(freshness.age_s(now_s) for freshness in self._freshness)

    def _drive_stimulator(self) -> None:
        slot = self._rig.stimulator
        if (stimulator := slot.device) is None:
            return
        self._regained(slot.name)
        try:
            stimulator.poll()
            now_s = perf_counter()
            # If the host froze since the samples were read, the currents are out of date.
            due = self.clock.fire(now_s, any(self._currents_ma))
            if due and not (
                now_s - self._turn_s < _OUT_OF_DATE_S and stimulator.pulse(self._pulse_ma())
            ):
                self.clock.dropped += 1
        except DeviceError as error:
            self._lose(slot, error, gently=False)
            self.clock.fire(perf_counter(), on=False)

    def _pulse_ma(self) -> tuple[float, ...]:
        currents_ma = self._currents_ma
        return self._alternation.next_pulse(currents_ma) if self._alternation else currents_ma

    def _obey(self, request: Request) -> None:
        if request.name == "quit":
            self._end(request.arguments[0] if request.arguments else QUIT)
        elif request.name == "alarm":
            self._fail(*request.arguments)
        elif request.name == "stand_or_walk":
            self._rig.stand_or_walk()
        elif request.name in STARTING_ACTIONS and (obstacle := self._obstacle()):
            self._alarm(Notice("not_ready", f"Cannot start: {obstacle}."))
        else:
            self._take(self._recorder.act(request.name, *request.arguments))
            if request.name == "stop":
                self._currents_ma = ()

    def _obstacle(self) -> str | None:
        if self._ending:
            return "the session is ending"
        if self._missing:
            return f"the {' and the '.join(sorted(self._missing))} must be connected first"
        if self._age_s(perf_counter()) >= RIDE_THROUGH_S:
            return "a sensor is sending nothing"
        return None

    def _take(self, output: Output | None) -> None:
        if output:
            self._currents_ma = output.currents_ma[: self._channels]
            if output.stride and self._recorder.stride:
                self._operator.tell(self._recorder.stride)
            if self._recorder.walked >= self._last_stride:
                self._end(QUIT)
        before, self._fault = self._fault, self._controller.fault
        if self._fault and self._fault != before:
            self._alarm(Notice.of(self._fault))

    def _lose(self, slot: Slot[Any], error: DeviceError, gently: bool) -> None:
        self._missing.add(slot.name)
        self._fail(Notice(f"{slot.name} {error.cause}".replace(" ", "_"), error.message), gently)
        slot.lose(self._stays_up)

    def _regained(self, name: str) -> bool:
        if name not in self._missing:
            return False
        self._missing.remove(name)
        self._operator.tell(Notice("regained", f"The {name} is back. Arm to go on.", alarm=False))
        return True

    def _fail(self, notice: Notice, gently: bool = False, age_s: float = 0.0) -> None:
        self._recorder.act("fail", notice.cause, gently, age_s)
        self._fault = notice.cause
        if not gently:
            self._currents_ma = ()
        self._alarm(notice)

    def _alarm(self, notice: Notice) -> None:
        if self._stays_up:
            self._operator.tell(notice)
        else:
            self._ending = self._ending or notice

    def _end(self, notice: Notice) -> None:
        self._currents_ma = ()
        self._ending = self._ending or notice
        if notice.alarm:
            self._recorder.act("fail", notice.cause, False)
            self._fault = notice.cause
        else:
            self._recorder.act("stop")
