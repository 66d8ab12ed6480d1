"""`tuner devices`."""

from contextlib import closing
from typing import TYPE_CHECKING

import typer

from devices.errors import DeviceError
from tuner.cli.options import ConfigOption

if TYPE_CHECKING:
    from tuner.config.schema import Config, Sensor, Stimulator

_CHECK_S = 2.0


def devices(config: ConfigOption = None) -> None:
    """List the serial ports; with --config, check its devices. Nothing is stimulated."""
    from serial.tools.list_ports import comports

    from tuner.config.loading import load_config

    ports = sorted(comports())
    print("Serial ports:" if ports else "No serial ports found. Plug the devices in.")
    for port in ports:
        print(f"  {port.device}  {port.description}")
    if config is None:
        return
    settings = load_config(config)
    if not (settings.sensor or settings.stimulator):
        print(f"{config} names no [sensor] or [stimulator], so it runs on the simulated walker.")
    problems = [p for section in settings.sensors for p in _check_sensor(settings, section)]
    problems += _check_stimulator(settings.stimulator) if settings.stimulator else []
    for problem in problems:
        typer.echo(f"Error: {problem}", err=True)
    if problems:
        raise typer.Exit(1)
    print("Ready.")


def _check_sensor(config: "Config", section: "Sensor") -> list[str]:
    from devices.sensors import examine, open_sensor
    from tuner.live.devices import sensor_settings

    settings = sensor_settings(config, section)
    try:
        with closing(open_sensor(settings)) as sensor:
            report = examine(sensor, section.rate_hz, _CHECK_S, gravity="acc" in settings.needs)
    except DeviceError as error:
        return [error.message]
    print(f"Sensor: {report.identity}")
    print(f"  rate     {report.rate_hz:.1f} Hz")
    print(f"  gaps     {report.lost} samples lost; longest {1e3 * report.longest_gap_s:.0f} ms")
    if "acc" in settings.needs:
        print(f"  gravity  {report.gravity_m_s2:.2f} m/s²")
    for warning in report.warnings:
        print(f"  Warning: {warning}")
    return report.problems


def _check_stimulator(section: "Stimulator") -> list[str]:
    from devices.stimulators import open_stimulator
    from tuner.live.devices import stimulator_settings

    try:
        with closing(open_stimulator(stimulator_settings(section))) as stimulator:
            print(f"Stimulator: {stimulator.identity}")
    except DeviceError as error:
        return [error.message]
    return []
