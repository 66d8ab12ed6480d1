"""Synthetic tibial and superficial peroneal cuff signals, after Dai 1996, chapter 2.

A sketch of the paper's description of cats, in microvolts. No recording stands behind it.
"""

from math import exp, inf

import numpy as np
from numpy.typing import NDArray

from devices.simulated.body import BodySensor, Moment, Reading

RATE_HZ = 20000.0
_PULSE_HZ = 40.0
_NOISE_UV = 1.0
_EMG_UV = 80.0  # the paper: over 20 times the nerve's amplitude, with its peak near 100 Hz
_ARTEFACT_UV_PER_MA = 100.0
_NONE = (0.0, 0.0, 0.0)


def _burst(since_s: float, length_s: float) -> float:
    """Rises to 1 within 20 ms, and fades."""
    if since_s < 0:
        return 0.0
    return since_s / 0.02 if since_s < 0.02 else exp(-(((since_s - 0.02) / length_s) ** 2))


def cuff(seed: int, side: str, dt_s: float) -> BodySensor:
    """Each reading is the last `dt_s` at 20 kHz: tibial, peroneal, tibial, peroneal, ..."""
    from scipy import signal  # takes a second, which only this sensor should cost

    rng = np.random.default_rng([abs(seed), 1996])
    bands = [
        signal.butter(order, edges_hz, "bandpass", fs=RATE_HZ, output="sos")
        for order, edges_hz in ((2, (1000, 5000)), (3, (50, 250)))
    ]
    # White noise keeps the band's share of its power.
    gains = [(RATE_HZ / 2 / width_hz) ** 0.5 for width_hz in (4000, 200)]
    states = [np.zeros((len(sos), 2, 2)) for sos in bands]
    sizes_uv = rng.uniform(3.0, 6.0, 2)  # the paper's range is 3 to 10 times the noise
    first_pulse_s = rng.uniform(0, 1 / _PULSE_HZ)
    contact_s = lift_s = -inf
    vigour, readings, was_swinging = 1.0, 0, False

    def band(n: int, rows: int) -> NDArray[np.float64]:
        white = rng.normal(0, gains[n], (rows, 2))
        coloured, states[n] = signal.sosfilt(bands[n], white, axis=0, zi=states[n])
        return np.asarray(coloured)

    def read(moment: Moment) -> Reading:
        nonlocal contact_s, lift_s, vigour, readings, was_swinging
        step, now_s = moment.step, moment.time_s
        swinging = step is not None and step.toe_off_s <= moment.in_step_s < step.contact_s
        if swinging != was_swinging:
            contact_s, lift_s = (contact_s, now_s) if swinging else (now_s, lift_s)
            vigour, was_swinging = rng.uniform(0.8, 1.2), swinging
        # One tibial peak, at contact; two peroneal ones, the larger at lift-off.
        tibial = _burst(now_s - contact_s, 0.15)
        peroneal = 0.6 * _burst(now_s - contact_s, 0.08) + _burst(now_s - lift_s, 0.12)
        first, last = (round(n * dt_s * RATE_HZ) for n in (readings, readings + 1))
        readings, rows = readings + 1, last - first
        block = band(0, rows) * sizes_uv * vigour * (tibial, peroneal)
        block += rng.normal(0, _NOISE_UV, (rows, 2))
        block += band(1, rows) * _EMG_UV * (1.0 if step else 0.2)
        if current_ma := sum(moment.currents_ma):
            # Two phases of 0.3 ms, then the amplifier's recovery.
            since_s = (np.arange(first, last) / RATE_HZ - first_pulse_s) % (1 / _PULSE_HZ)
            tail = 0.2 * np.exp(-since_s / 0.001)
            shape = np.where(since_s < 0.0003, 1.0, np.where(since_s < 0.0006, -1.0, tail))
            block += np.outer(shape, (0.6, 1.0)) * _ARTEFACT_UV_PER_MA * current_ma
        return _NONE, _NONE, tuple(block.ravel().tolist())

    return read
