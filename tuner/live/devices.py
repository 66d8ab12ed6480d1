"""From the configuration's sections to open devices."""

from devices.errors import DeviceError
from devices.sensors import examine, open_sensor
from devices.sensors.interface import Sensor, SensorSettings
from devices.sensors.vitals import vitals_of
from devices.stimulators.interface import StimulatorSettings
from devices.stimulators.ratings import RATINGS
from estimation.triggers.interface import KINDS
from tuner.config import schema

_CHECK_S, _RADIO_CHECK_S = 1.0, 2.0


def sensor_settings(config: schema.Config, section: schema.Sensor) -> SensorSettings:
    trigger = config.trigger
    on_instep = trigger.instep and section is config.sensor
    return SensorSettings(
        **section.model_dump(exclude_none=True, exclude={"axes"}),  # the controller applies them
        needs=("acc", "gyr") if on_instep else KINDS[trigger.name].needs,
        with_extra=trigger.name.endswith("switch") and not (on_instep and config.trigger_apart),
    )


def needs_gravity(config: schema.Config, number: int) -> bool:
    """Of the main sensor, 0, or the trigger's own. A simulated one has no section, and no doubt."""
    sections = config.sensors[number:]
    return bool(sections) and "acc" in sensor_settings(config, sections[0]).needs


def stimulator_settings(section: schema.Stimulator) -> StimulatorSettings:
    return StimulatorSettings(
        section.kind,
        section.port,
        section.channels,
        section.pulse_width_us,
        section.frequency_hz,
        section.baud,
    )


def stimulator_warnings(config: schema.Config) -> list[str]:
    least_ma = RATINGS[config.stimulator.kind].checks_electrodes_from_ma if config.stimulator else 0
    if all(channel.threshold_ma >= least_ma for channel in config.channels):
        return []
    return [
        f"This stimulator may not notice a loose electrode under {least_ma:g} mA. "
        "Check the electrodes yourself."
    ]


def open_checked_sensor(settings: SensorSettings, warnings: list[str]) -> Sensor:
    sensor = open_sensor(settings)
    if settings.kind == "recording":  # its units were checked as it was read
        return sensor
    try:
        duration_s = _RADIO_CHECK_S if vitals_of(sensor).delay else _CHECK_S
        gravity, resume_within_s = "acc" in settings.needs, settings.resume_within_s
        report = examine(sensor, settings.rate_hz, duration_s, gravity, resume_within_s)
        if report.problems:
            raise DeviceError("sensor_check", " ".join(report.problems))
    except BaseException:
        sensor.close()
        raise
    vitals = vitals_of(sensor)  # the loop tells what stands in them
    told = [*warnings, vitals.battery_warning, vitals.copies_note, *vitals.doubts.values()]
    warnings += [warning for warning in report.warnings if warning not in told]
    return sensor
