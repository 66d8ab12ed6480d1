"""Drivers for real stimulators. In each of them the host times every pulse."""

from collections.abc import Callable

from devices.errors import DeviceError
from devices.stimulators.driver import Driver
from devices.stimulators.generic import Generic
from devices.stimulators.interface import Stimulator, StimulatorSettings
from devices.stimulators.ratings import RATINGS
from devices.stimulators.rehastim2 import RehaStim2
from devices.stimulators.sciencemode import P24, RehaMove3

__all__ = ["Stimulator", "StimulatorSettings", "open_stimulator"]

_DRIVERS: dict[str, Callable[[StimulatorSettings], Driver]] = {
    "p24": P24,
    "rehamove3": RehaMove3,
    "rehastim2": RehaStim2,
    "generic": Generic,
}


def open_stimulator(settings: StimulatorSettings) -> Stimulator:
    """Connect, stop whatever was left running, and get ready to pulse. Raises `DeviceError`."""
    if problem := _problem(settings):
        raise DeviceError("bad_settings", f"{problem} Correct the [stimulator] settings.")
    driver = _DRIVERS[settings.kind](settings)
    driver.start()
    return driver


def _problem(settings: StimulatorSettings) -> str | None:
    kind, channels = settings.kind, settings.channels
    if kind not in _DRIVERS:
        return f"There is no stimulator {kind!r}; the kinds are {', '.join(_DRIVERS)}."
    rating = RATINGS[kind]
    narrowest_us, widest_us = rating.pulse_width_us
    if not 1 <= len(channels) <= 3 or len(set(channels)) < len(channels):
        return "One to three different channels are needed."
    if any(channel not in range(1, rating.channels + 1) for channel in channels):
        return f"A {kind} has channels 1 to {rating.channels}."
    if settings.pulse_width_us not in range(narrowest_us, widest_us + 1):
        return f"A {kind} takes pulse widths of {narrowest_us} to {widest_us} us."
    if not 0 < settings.frequency_hz <= rating.highest_hz:
        return f"A {kind} takes frequencies above 0 and up to {rating.highest_hz:g} Hz."
    return None
