"""From the configuration's sections to open devices."""

from devices.errors import DeviceError
from devices.sensors import examine, open_sensor
from devices.sensors.interface import Sensor, SensorSettings
from devices.stimulators.interface import StimulatorSettings
from estimation.triggers.interface import KINDS
from tuner.config import schema


def sensor_settings(config: schema.Config, section: schema.Sensor) -> SensorSettings:
    trigger = config.trigger
    on_instep = trigger.instep and section is config.sensor
    return SensorSettings(
        **section.model_dump(exclude_none=True),
        needs=("acc", "gyr") if on_instep else KINDS[trigger.name].needs,
        with_extra=trigger.name.endswith("switch") and not (on_instep and config.trigger_apart),
    )


def stimulator_settings(section: schema.Stimulator) -> StimulatorSettings:
    return StimulatorSettings(
        section.kind,
        section.port,
        section.channels,
        section.pulse_width_us,
        section.frequency_hz,
        section.baud,
    )


def open_checked_sensor(settings: SensorSettings, warnings: list[str]) -> Sensor:
    sensor = open_sensor(settings)
    if settings.kind == "recording":  # its units were checked as it was read
        return sensor
    try:
        report = examine(sensor, settings.rate_hz, gravity="acc" in settings.needs)
        if report.problems:
            raise DeviceError("sensor_check", " ".join(report.problems))
    except BaseException:
        sensor.close()
        raise
    warnings += [warning for warning in report.warnings if warning not in warnings]
    return sensor
