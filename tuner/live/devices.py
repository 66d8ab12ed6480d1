"""From the configuration's sections to open devices."""

from devices.errors import DeviceError
from devices.sensors import examine, open_sensor
from devices.sensors.interface import Sensor, SensorSettings
from devices.stimulators.interface import StimulatorSettings
from tuner.config import schema


def sensor_settings(section: schema.Sensor) -> SensorSettings:
    return SensorSettings(**section.model_dump(exclude_none=True))


def stimulator_settings(section: schema.Stimulator) -> StimulatorSettings:
    return StimulatorSettings(
        section.kind,
        section.port,
        section.channels,
        section.pulse_width_us,
        section.frequency_hz,
        section.baud,
    )


def open_checked_sensor(section: schema.Sensor, warnings: list[str]) -> Sensor:
    sensor = open_sensor(sensor_settings(section))
    if section.kind == "recording":  # its units were checked as it was read
        return sensor
    try:
        report = examine(sensor, section.rate_hz)
        if report.problems:
            raise DeviceError("sensor_check", " ".join(report.problems))
    except BaseException:
        sensor.close()
        raise
    warnings[:] = report.warnings
    return sensor
