"""Measures a running sensor, and says whether it is fit to time stimulation."""

import math
import time
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from devices.link import wait_readable
from devices.sensors.interface import Sample, Sensor
from devices.sensors.recording import RecordingSensor

_LOWEST_HZ = 45.0  # 50 Hz, less a tenth for measuring it in one second
_TOLERANCE = 0.2  # of the rate, and of the clock's pace
_LONGEST_GAP_S = 0.1  # from here on a gap stops stimulation
_MOST_LOST = 0.05
_LAST_WAIT_S = 0.5
_GRAVITY_STILL_M_S2 = (8.8, 10.8)
_GRAVITY_MOVING_M_S2 = (6.0, 20.0)
_STILL_DEG_S = 20.0
_FASTEST_DEG_S = 4000.0  # beyond what a foot does, or a gyroscope reads


@dataclass(frozen=True)
class SensorReport:
    identity: str
    rate_hz: float  # against the host's clock
    lost: int
    longest_gap_s: float
    gravity_m_s2: float
    problems: list[str]  # any of these blocks arming
    warnings: list[str]


class _Arrival(NamedTuple):
    host_s: float
    device_s: float  # of the newest sample
    total: int


def examine(
    sensor: Sensor, rate_hz: float, duration_s: float = 1.0, gravity: bool = True
) -> SensorReport:
    """Listen for `duration_s`; the person may stand or walk. Raises `DeviceError`."""
    sensor.read()  # a backlog says nothing about the rate
    lost_before = sensor.lost
    samples, arrivals, alive = _collect(sensor, duration_s)
    lost = sensor.lost - lost_before
    if len(arrivals) < 2:
        problem = "The sensor sends next to no samples. Check its power, cable and time stamps."
        return SensorReport(sensor.identity, 0.0, lost, duration_s, 0.0, [problem], [])

    measured_hz, pace = _rate_and_pace(arrivals)
    gap_s = max(b.time_s - a.time_s for a, b in pairwise(samples))
    gravity_m_s2, problems, warnings = _check_units(samples) if gravity else (0.0, [], [])
    if not alive:
        problems.append("The sensor stopped sending. Check its power and cable.")
    if measured_hz < _LOWEST_HZ:
        problems.append(f"Only {measured_hz:.0f} Hz arrive; 50 are needed. Raise rate and baud.")
    elif abs(measured_hz / rate_hz - 1) > _TOLERANCE:
        differs = f"{measured_hz:.0f} Hz arrive, not the {rate_hz:g} Hz of rate_hz."
        if isinstance(sensor, RecordingSensor):
            warnings.append(f"{differs} A recording plays at its own rate.")
        else:
            problems.append(f"{differs} Check rate_hz and baud; switch the sensor off and on.")
    if not abs(pace - 1) <= _TOLERANCE:
        problems.append(f"The sensor's clock runs at {pace:.3g} times real time. Check time_unit.")
    elif gap_s >= _LONGEST_GAP_S:
        problems.append(f"There was a gap of {gap_s * 1000:.0f} ms. Check the cable or radio link.")
    if lost:
        findings = problems if lost > _MOST_LOST * (lost + len(samples)) else warnings
        findings.append(f"{lost} of {lost + len(samples)} samples were lost. Check cable and baud.")
    if len(samples) > 1.4 * len(arrivals) and _usual_wait_s(arrivals) > 0.012:
        warnings.append(
            "Samples arrive in clumps, which delays stimulation. Set the USB adapter's latency "
            "timer to 1 ms, and close other programs."
        )
    return SensorReport(sensor.identity, measured_hz, lost, gap_s, gravity_m_s2, problems, warnings)


def _collect(sensor: Sensor, duration_s: float) -> tuple[list[Sample], list[_Arrival], bool]:
    """Ends on an arrival, so that a sensor that fell silent is told from a busy host."""
    samples: list[Sample] = []
    arrivals = []
    end_s = time.monotonic() + duration_s
    while True:
        wait_readable([sensor.fileno()], 0.02)
        asked_s = time.monotonic()
        if batch := sensor.read():
            samples += batch
            arrivals.append(_Arrival(time.monotonic(), batch[-1].time_s, len(samples)))
        if asked_s >= (end_s if batch else end_s + _LAST_WAIT_S):
            return samples, arrivals, bool(batch)


def _rate_and_pace(arrivals: list[_Arrival]) -> tuple[float, float]:
    """Between the promptest early and late arrivals: a busy host only ever adds delay."""
    third = max(len(arrivals) // 3, 1)
    first, last = (
        min(part, key=lambda arrival: arrival.host_s - arrival.device_s)
        for part in (arrivals[:third], arrivals[-third:])
    )
    span_s = max(last.host_s - first.host_s, 1e-6)
    return (last.total - first.total) / span_s, (last.device_s - first.device_s) / span_s


def _usual_wait_s(arrivals: list[_Arrival]) -> float:
    return median(b.host_s - a.host_s for a, b in pairwise(arrivals))


def _check_units(samples: list[Sample]) -> tuple[float, list[str], list[str]]:
    turns_deg_s = [math.hypot(*sample.gyr) for sample in samples]
    forces_m_s2 = [math.hypot(*sample.acc) for sample in samples]
    # A walking foot turns least while it is flat on the floor, where it feels gravity alone.
    slow_deg_s = sorted(turns_deg_s)[len(samples) // 4]
    pairs = zip(forces_m_s2, turns_deg_s, strict=True)
    gravity_m_s2 = median(force for force, turn in pairs if not turn > slow_deg_s)
    turning, spread_m_s2 = max(turns_deg_s) > _STILL_DEG_S, max(forces_m_s2) - min(forces_m_s2)
    low, high = _GRAVITY_MOVING_M_S2 if turning or spread_m_s2 > 3 else _GRAVITY_STILL_M_S2
    problems, warnings = [], []
    if not low <= gravity_m_s2 <= high:
        problems.append(
            f"Gravity reads {gravity_m_s2:.2f} m/s², not 9.81. Check acc_unit, and that the "
            "sensor does not remove gravity."
        )
    elif spread_m_s2 > 10 and not turning:
        warnings.append("The sensor is shaken but hardly turns. Check gyr_unit.")
    if max(turns_deg_s) > _FASTEST_DEG_S:
        problems.append(f"The gyroscope reads {max(turns_deg_s):.0f} deg/s. Check gyr_unit.")
    return gravity_m_s2, problems, warnings
