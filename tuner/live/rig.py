"""The devices of a session: holding them, losing them and getting them back."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

from devices.errors import DeviceError
from devices.sensors.interface import Sensor
from devices.simulated.realtime import RealTimeWalker
from devices.stimulators import open_stimulator
from devices.stimulators.interface import Stimulator
from tuner.config import schema
from tuner.live.devices import open_checked_sensor, stimulator_settings
from tuner.simulation import configured_walker, seated_walker

_RETRY_S = 1.0

Device = TypeVar("Device", Sensor, Stimulator)


class Slot(Generic[Device]):
    """`device` is None while it is lost. Closing and opening it again happen on another thread."""

    def __init__(self, name: str, opener: Callable[[], Device]) -> None:
        self.name = name
        self._opener: Callable[[], Device] = opener
        self.device: Device | None = opener()
        self._closed = threading.Event()
        self._thread: threading.Thread | None = None

    def lose(self, reconnect: bool) -> None:
        device, self.device = self.device, None
        if device:
            self._thread = threading.Thread(
                target=self._replace, args=(device, reconnect), daemon=True
            )
            self._thread.start()

    def close(self) -> None:
        self._closed.set()
        if self._thread:
            self._thread.join()
        if self.device:
            self.device.close()
        self.device = None

    def _replace(self, device: Device, reconnect: bool) -> None:
        device.close()
        while reconnect and not self._closed.wait(_RETRY_S):
            try:
                self.device = self._opener()
            except DeviceError:
                continue
            return


class NoStimulator:
    """For a dry run: everything happens but the current."""

    identity = "no stimulator"

    def pulse(self, currents_ma: Sequence[float]) -> bool:
        return True

    def poll(self) -> None:
        pass

    def close(self) -> None:
        pass


@dataclass
class Rig:
    sensor: Slot[Sensor]
    stimulator: Slot[Stimulator]
    description: str
    warnings: list[str]

    def stand_or_walk(self) -> None:
        """Tell a simulated person to do the other."""
        if isinstance(simulated := self.sensor.device, RealTimeWalker):
            simulated.walker.standing = not simulated.walker.standing

    def close(self) -> None:
        self.stimulator.close()
        self.sensor.close()


def open_rig(config: schema.Config, seed: int, seated: bool) -> Rig:
    """Raises `DeviceError` if a device does not open, or the sensor fails its check."""
    warnings: list[str] = []
    walker = None
    if config.sensor:
        sensor = Slot[Sensor]("sensor", partial(open_checked_sensor, config.sensor, warnings))
    else:
        chosen = seated_walker(config, seed) if seated else configured_walker(config, seed)
        walker = simulated = RealTimeWalker(*chosen, config.pulse_frequency_hz)
        sensor = Slot[Sensor]("sensor", lambda: simulated)

    def make_stimulator() -> Stimulator:
        if config.stimulator:
            return open_stimulator(stimulator_settings(config.stimulator))
        return walker or NoStimulator()

    try:
        stimulator = Slot[Stimulator]("stimulator", make_stimulator)
    except BaseException:
        sensor.close()
        raise
    names = dict.fromkeys(slot.device.identity for slot in (sensor, stimulator) if slot.device)
    return Rig(sensor, stimulator, " with ".join(names), warnings)
