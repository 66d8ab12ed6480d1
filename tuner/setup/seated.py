"""Test bursts for a seated person, through the live loop and its gate."""

import threading
import time
from collections.abc import Callable

from devices.errors import DeviceError
from tuner.config.schema import CHANNELS, Pair
from tuner.control.outputs import Status
from tuner.live.operator import Job, Notice, Snapshot
from tuner.live.remote import HEARTBEAT_S, RemoteLoop
from tuner.setup.brake import Brake
from tuner.setup.directions import Tilt, movement_deg
from tuner.setup.interruption import LoopEnded, ctrl_c_ignored

_ANSWER_WITHIN_S = 8.0


class Seated:
    """A thread listens to the loop, because the main one waits at prompts.

    That is safe here: no burst comes unless it is asked for, and each ends by itself.
    """

    def __init__(self, job: Job) -> None:
        self.largest_tilts: dict[str, Tilt] = {}  # by channel
        with ctrl_c_ignored():
            self._loop = RemoteLoop(job)
        self.brake = Brake(self._loop.send)
        self._status: Status | None = None
        self._alarm: Notice | None = None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()

    def wait_until_ready(self) -> None:
        self._wait_for(lambda status: True, float("inf"))

    def burst(self, channel: str, current_ma: float) -> tuple[float, float | None]:
        """The current that the gate allowed, and how far the foot moved.

        Raises `Stopped` or `DeviceError`, and the current is off by then.
        """
        index = CHANNELS.index(channel)
        allowed_ma, after = self._give((0.0, current_ma) if index else (current_ma, 0.0))
        if tilt := after.test_tilt:
            largest = self.largest_tilts.get(channel, tilt)
            self.largest_tilts[channel] = max(largest, tilt, key=movement_deg)
        return allowed_ma[index], after.test_movement_deg

    def burst_together(self, currents_ma: Pair) -> tuple[Pair, float | None]:
        """The same on both channels at once, which tells nothing of either one's direction."""
        allowed_ma, after = self._give(currents_ma)
        return allowed_ma, after.test_movement_deg

    def set_ceiling(self, channel: str, ceiling_ma: float) -> None:
        self._loop.send("set_ceiling", channel, ceiling_ma)

    def _give(self, currents_ma: Pair) -> tuple[Pair, Status]:
        self._alarm = None
        with self.brake.burst():
            self._wait_for(lambda status: status.phase == "rest")
            self.brake.start("manual", False)
            for channel, current_ma in zip(CHANNELS, currents_ma, strict=True):
                self._loop.send("set_amplitude", channel, current_ma)
            time.sleep(0.35)  # the rest between bursts, and time for a fresh status
            before = self._wait_for(lambda status: True)
            self.brake.start("test_burst")
            after = self._wait_for(lambda status: status.tests_done > before.tests_done)
        return before.next_ma, after

    def note(self, text: str) -> None:
        self._loop.send("note", text)

    def close(self) -> None:
        self._loop.send("stop")
        self._loop.send("quit")  # now, so that the loop ends even if a signal cuts this short
        self._closing.set()
        self._thread.join()
        self._loop.close()

    def _wait_for(
        self, ready: Callable[[Status], bool], within_s: float = _ANSWER_WITHIN_S
    ) -> Status:
        end_s = time.perf_counter() + within_s
        while time.perf_counter() < end_s:
            status = self._status  # read first, so that an alarm that came before it is seen
            self.brake.check()
            if ended := self._loop.ended:
                raise LoopEnded(ended.why.cause, ended.why.message)
            if problem := self._alarm:
                raise DeviceError(problem.cause, problem.message)
            if status and ready(status):
                return status
            time.sleep(0.02)
        raise DeviceError("restless", "The foot did not come to rest. Let it lie still.")

    def _listen(self) -> None:
        while not (self._closing.is_set() or self._loop.ended):
            for event in self._loop.events(HEARTBEAT_S):
                if isinstance(event, Snapshot):
                    self._status = event.status
                elif isinstance(event, Notice) and event.cause in ("warning", "battery"):
                    print(f"WARNING: {event.message}")
                elif isinstance(event, Notice) and event.cause == "paused":
                    self.brake.halt()  # the burst was cut short, and so tells nothing
                    self._alarm = Notice.of("sensor_gap")
                elif isinstance(event, Notice) and event.alarm:
                    self._alarm = event
