"""The real live loop on a simulated clock, fed from a recording whose samples arrive as told."""

from collections import deque
from contextlib import ExitStack
from math import inf
from pathlib import Path
from unittest import mock

import numpy as np

from devices.errors import DeviceError
from devices.sensors.clocks import DeviceClock
from devices.sensors.decoding import Reading
from devices.sensors.vitals import Delay, Vitals
from tuner import Controller
from tuner.live.loop import LiveLoop
from tuner.live.operator import Job, Notice, Request, Snapshot
from tuner.live.rig import NoStimulator, Rig, Slot
from tuner.sessions.recorder import Recorder
from tuner.sessions.strides import StrideRecord

_TURN_S = 0.001  # the least that one turn of the loop takes


class _Sensor:
    identity = "a radio"

    def __init__(self, run, recording, arrivals_s):
        self._run, self.vitals = run, Vitals(Delay())
        rate_hz = 1 / np.median(np.diff(recording.time_s))
        self._clock = DeviceClock(rate_hz, 1.0, radio=True)
        columns = (recording.time_s, recording.acc, recording.gyr)
        readings = list(map(Reading, *(column.tolist() for column in columns)))
        order = np.argsort(arrivals_s, kind="stable")[: np.isfinite(arrivals_s).sum()]
        self.coming = deque((float(arrivals_s[n]), readings[n]) for n in order)

    @property
    def lost(self):
        return self._clock.lost

    def fileno(self):
        return None

    def read(self):
        if not self.coming:
            raise DeviceError("finished", "The recording has ended.")
        now_s, readings = self._run.now_s, []
        while self.coming and self.coming[0][0] <= now_s:
            readings.append(self.coming.popleft()[1])
        samples = self._clock.stamp(readings, now_s)
        self.vitals.delay.arrived(now_s, samples)
        return samples

    def close(self):
        pass


class Stimulator(NoStimulator):
    refuses = staticmethod(lambda now_s: False)
    error = None

    def __init__(self, run):
        self._run, self.pulses = run, []

    def poll(self):
        if self.error:
            raise self.error

    def pulse(self, currents_ma):
        if self.refuses(self._run.now_s):
            return False
        self.pulses.append((self._run.now_s, *currents_ma))
        return True


class ClockedRun:
    """`arrivals_s` are on the recording's clock, and infinite for a sample that is lost.

    It is the loop's operator too. `at` plans a request, or anything else to be called.
    """

    def __init__(self, config, recording, arrivals_s=None):
        arrivals_s = recording.time_s if arrivals_s is None else arrivals_s
        self.config, self.now_s = config, float(np.min(arrivals_s))
        self.sensor, self.stimulator = _Sensor(self, recording, arrivals_s), Stimulator(self)
        self.notices, self.strides, self.health = [], [], ""
        self._plan, self._ending = [], "finished"

    def at(self, time_s, what, *arguments):
        self._plan.append((time_s, what if callable(what) else Request(what, arguments)))
        self._plan.sort(key=lambda step: step[0])
        return self

    def run(self, store=lambda entry: None):
        self.controller = Controller(self.config)
        slots = [Slot("sensor", lambda: self.sensor)], Slot("stimulator", lambda: self.stimulator)
        with ExitStack() as patches:
            for name, stand_in in {
                "loop.perf_counter": lambda: self.now_s,
                "pulses.perf_counter": lambda: self.now_s,
                "loop.wait_readable": self.sleep,
            }.items():
                patches.enter_context(mock.patch(f"tuner.live.{name}", stand_in))
            recorder, job = Recorder(self.controller, store), Job(self.config, Path())
            ending = LiveLoop(recorder, Rig(*slots, "", []), self, job, lambda: None, True).run()
        assert ending.cause == self._ending, ending.message
        return self

    @property
    def pulses_s(self):
        return np.array([time_s for time_s, *_ in self.stimulator.pulses])

    def heard(self):
        return [notice.cause for notice in self.notices]

    def filenos(self):
        return []

    def requests(self):
        due = []
        while self._plan and self._plan[0][0] <= self.now_s:
            what = self._plan.pop(0)[1]
            due.append(what) if isinstance(what, Request) else what()
        return due

    def tell(self, event):
        if isinstance(event, Snapshot):
            self.health = event.health
        elif isinstance(event, Notice | StrideRecord):
            (self.notices if isinstance(event, Notice) else self.strides).append(event)

    def sleep(self, filenos, wait_s):
        self.now_s = max(min(self.now_s + wait_s, self._next_arrival_s()), self.now_s + _TURN_S)

    def _next_arrival_s(self):
        return self.sensor.coming[0][0] if self.sensor.coming else inf
