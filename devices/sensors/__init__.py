"""IMUs on serial ports, networks and Bluetooth, and recordings played in their place."""

from collections.abc import Callable

from devices.errors import InputError
from devices.sensors.check import SensorReport, examine
from devices.sensors.dot import open_dot
from devices.sensors.generic import open_generic
from devices.sensors.interface import Sample, Sensor, SensorSettings
from devices.sensors.recording import RecordingSensor
from devices.sensors.witmotion import open_witmotion
from devices.sensors.ximu3 import open_ximu3
from devices.sensors.xsens import open_xsens

__all__ = ["Sample", "Sensor", "SensorReport", "SensorSettings", "examine", "open_sensor"]

_OPENERS: dict[str, Callable[[SensorSettings], Sensor]] = {
    "ximu3": open_ximu3,
    "xsens": open_xsens,
    "witmotion": open_witmotion,
    "generic": open_generic,
    "dot": open_dot,
    "recording": RecordingSensor,
}


def open_sensor(settings: SensorSettings) -> Sensor:
    """Set the rate and wait a few seconds for samples. Raises `DeviceError`, `InputError`."""
    if settings.kind not in _OPENERS:
        raise InputError(f"No sensor is called {settings.kind}. Use one of {', '.join(_OPENERS)}.")
    return _OPENERS[settings.kind](settings)
