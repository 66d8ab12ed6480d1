"""Which way is up and forward at the waist, and the size and pace of the steps."""

from typing import NamedTuple

import numpy as np

from estimation.gait import Array, Vector, angle_deg, as_vector, cross, unit

RATE_HZ = 100.0  # every sensor is resampled to this
STRIDES_S = (0.7, 4.4)

_WINDOWS_S = (6.0, 9.0, 14.0, 22.0)  # tried in turn; the longest holds five of the slowest strides
_TRY_EVERY = 25  # samples
_LEAST_STRIDES = 4.5
_LEAST_MOTION_M_S2 = 0.08  # RMS; quiet standing gives about 0.03
_LEAST_REPEAT = 0.45  # correlation of a stride with the next
# Steady walking after stroke gives 0.5 to 0.95 and -0.8 to -2.4; reversed, both change sign.
_LEAST_VAULT = 0.45
_MOST_SKEW = -0.4
_LEAST_SWAY = 0.3  # share of the sideways power that reverses from step to step
_SQUARE_DEG = 35.0


class Mounting(NamedTuple):
    up: Vector
    forward: Vector
    peak_m_s2: float  # from the trough before it
    stride_time_s: float


class MountingFinder:
    """Looks for steady walking in the last seconds, one window at a time to keep updates short."""

    def __init__(self, forward: Vector | None) -> None:
        from scipy import signal  # slow to import: not at start-up, and never in mid-walk

        self._filter = signal.lfilter
        self._gait_band = signal.butter(2, (0.2, 3.0), "bandpass", fs=RATE_HZ)
        self._impact_band = signal.butter(2, 6.0, fs=RATE_HZ)
        self._forward = forward
        self._ring = np.zeros((round(_WINDOWS_S[-1] * RATE_HZ), 3))
        self._count = 0

    def clear(self) -> None:
        self._count = 0

    def add(self, acc: Vector) -> Mounting | None:
        """A result only when this sample closes a window whose evidence is clear."""
        self._ring[self._count % len(self._ring)] = acc
        self._count += 1
        turn, rest = divmod(self._count, _TRY_EVERY)
        size = round(_WINDOWS_S[turn % len(_WINDOWS_S)] * RATE_HZ)
        if rest or size > self._count:
            return None
        return self._fit(self._ring.take(np.arange(-size, 0) + self._count, axis=0, mode="wrap"))

    def _fit(self, acc: Array) -> Mounting | None:
        gravity = acc.mean(axis=0)
        if not 8.0 < np.linalg.norm(gravity) < 11.5:
            return None
        up, motion = unit(gravity), acc - gravity
        gait = self._filter(*self._gait_band, motion, axis=0)
        if (gait @ up).std() < _LEAST_MOTION_M_S2 or not (stride := _stride_samples(gait)):
            return None
        # Surge and bounce repeat with each step; sway reverses.
        step = stride // 2
        alike, reversing = (gait[step:] + gait[:-step]) / 2, (gait[step:] - gait[:-step]) / 2
        level = np.eye(3) - np.outer(up, up)
        if self._forward:
            forward = unit(level @ self._forward)
        else:
            # The body vaults over the stance leg: it speeds up as it falls, and slows as it rises.
            falling = -self._filter([1.0], [1.0, -0.98], alike @ up)
            forward = _square_to_sway(unit(falling @ alike @ level), up, reversing @ level)
            # And each heel strike brakes it much faster than it had gathered speed.
            jerk = np.diff(self._filter(*self._impact_band, motion @ forward))
            if (
                unit(falling) @ unit(alike @ forward) < _LEAST_VAULT
                or (jerk**3).mean() >= _MOST_SKEW * jerk.std() ** 3
            ):
                return None
        left, surge = cross(up, forward), gait @ forward
        if (reversing @ left).var() <= _LEAST_SWAY * (gait @ left).var():
            return None
        steps = surge[len(surge) % step :].reshape(-1, step)
        peak_m_s2 = float(np.median(np.ptp(steps, axis=1)))
        if peak_m_s2 < _LEAST_MOTION_M_S2:
            return None
        return Mounting(as_vector(up), as_vector(forward), peak_m_s2, stride / RATE_HZ)


def _stride_samples(gait: Array) -> int | None:
    """The first lag at which all axes repeat. Whitened, so that a weak sway counts in full."""
    power, axes = np.linalg.eigh(gait.T @ gait)
    white = gait @ axes / np.sqrt(power + 0.03 * power[-1])
    size = len(white)
    spectrum = (np.abs(np.fft.rfft(white, 2 * size, axis=0)) ** 2).sum(axis=1)
    repeat = np.fft.irfft(spectrum)[:size] / np.arange(size, 0, -1)
    repeat /= repeat[0]
    lags = np.arange(round(STRIDES_S[0] * RATE_HZ), min(round(STRIDES_S[1] * RATE_HZ), size // 2))
    lags = lags[(repeat[lags] > repeat[lags - 1]) & (repeat[lags] >= repeat[lags + 1])]
    if not len(lags) or (best := repeat[lags].max()) < _LEAST_REPEAT:
        return None
    stride = int(lags[repeat[lags] >= 0.8 * best][0])
    return stride if stride * _LEAST_STRIDES <= size else None


def _square_to_sway(forward: Array, up: Array, sway: Array) -> Array:
    """A limp skews either estimate by some 20 degrees: take their mean where the sway is clear."""
    power, axes = np.linalg.eigh(sway.T @ sway)
    square = cross(axes[:, -1], up)
    square *= np.sign(square @ forward)
    clear = power[-1] > 3 * power[-2] and angle_deg(square, forward) < _SQUARE_DEG
    return unit(forward + square) if clear else forward
