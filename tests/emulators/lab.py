"""The simulated walker behind two emulated ports."""

import gc
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from subprocess import PIPE, Popen
from unittest import mock

from tests.emulators.bluetooth import Dot
from tests.emulators.sensors import SENSORS
from tests.emulators.simulated_time.processes import start_tuner
from tests.emulators.stimulators import STIMULATORS
from tests.emulators.wires import USUAL
from tests.support import ROOT, configured, steady_walker

HELD_S = 1.5 / 40


class Lab(ExitStack):
    """`in_mid_burst(action)` runs it from the sensor's thread, and notes when in `acted_s`.

    `wire` is the sensor's. A "dot" must be put among the devices of the fixture `bluetooth`.
    """

    def __init__(
        self,
        folder,
        sensor="generic",
        stimulator="generic",
        rate_hz=100,
        speed_m_s=1.2,
        wire=USUAL,
        resume_within_s=0,
    ):
        super().__init__()
        self.walker = steady_walker(4, speed_m_s, configured(walker={"rate_hz": rate_hz}))
        self.stimulator = STIMULATORS[stimulator](str(folder))
        if sensor == "dot":
            self.sensor = Dot(self._sample)
        else:
            self.sensor = SENSORS[sensor](str(folder), self._sample, rate_hz, wire)
        self.session = Path(folder) / "walk.sqlite"
        self.config = Path(folder) / "lab.toml"
        self.config.write_text(
            (ROOT / "configs" / "default.toml").read_text(encoding="utf-8")
            + f'[sensor]\nkind = "{sensor}"\nport = "{self.sensor.port}"\nrate_hz = {rate_hz}\n'
            + f"resume_within_s = {resume_within_s}\n"
            + f'[stimulator]\nkind = "{stimulator}"\nport = "{self.stimulator.port}"\n',
            encoding="utf-8",
        )
        self.arguments = ["run", "--headless", "--config", self.config, "--out", self.session]
        self.acted_s = None
        self._action = None

    def __enter__(self):
        gc.disable()  # a collection in this process would be a gap in the sensor's samples
        self.callback(gc.enable)
        # In this process real-time priority would go to the emulators and to pytest as well.
        self.enter_context(mock.patch("tuner.live.priority._ask", lambda undo: True))
        self.enter_context(self.stimulator)
        if not isinstance(self.sensor, Dot):
            self.enter_context(self.sensor)
        return self

    def start(self, *extra, program=None, **options):
        """The real command, in a process of its own. Another `program` is for real time only."""
        arguments = [*map(str, [*self.arguments, *extra])]
        options |= {"stdout": PIPE, "stderr": PIPE, "text": True, "cwd": ROOT}
        if program:
            process = Popen([sys.executable, *program, *arguments], **options)
        else:
            process = start_tuner(arguments, **options)
        self.enter_context(process)
        self.callback(process.kill)
        return process

    def in_mid_burst(self, action):
        self.acted_s, self._action = None, action

    def wait_for(self, condition, seconds=40):
        end_s = time.perf_counter() + seconds
        while not condition():
            assert time.perf_counter() < end_s, "it never happened"
            time.sleep(0.005)

    def pulse_times_s(self):
        return [time_s for time_s, channel, _ in self.stimulator.pulses if channel == 1]

    def pulses_went_on_s(self):
        """From the action to the last pulse."""
        return self.stimulator.pulses[-1][0] - self.acted_s

    def _sample(self):
        now_s, currents_ma = time.perf_counter(), [0.0, 0.0]
        recent = self.stimulator.pulses[-14:]
        for time_s, channel, current_ma in recent:
            if now_s - time_s < HELD_S:
                currents_ma[channel - 1] = current_ma
        if self._action and len(recent) == 14 and now_s - recent[0][0] < 0.2:
            action, self._action = self._action, None
            action()
            self.acted_s = time.perf_counter()
        return self.walker.step(*currents_ma)[1:]
