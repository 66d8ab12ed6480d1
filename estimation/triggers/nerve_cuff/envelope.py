"""From two raw cuff signals to their activity: high-pass, rectify, blank and hold, smooth."""

from collections import deque
from collections.abc import Sequence
from math import ceil, exp

import numpy as np

_BIN_S = 0.001  # everything after the filter runs on these, so the block size does not matter
_REFERENCE_BINS = 25  # one period at 40 Hz: most of it is free of artefact
_ARTEFACT = 2.5  # times the median bin; bins of noise or nerve activity scatter by about 25 %
_LARGEST = 1e100  # keeps the filter's state finite


class CuffEnvelope:
    def __init__(self, rate_hz: float, high_pass_hz: float, blank_s: float, smooth_s: float):
        from scipy import signal  # takes a second, which only this trigger should cost

        self._filter = signal.sosfilt
        self._sos = signal.butter(4, high_pass_hz, "highpass", fs=rate_hz, output="sos")
        self._state = np.zeros((len(self._sos), 2, 2))
        self._rows = round(_BIN_S * rate_hz)
        self.bin_s = self._rows / rate_hz
        self._left_over = np.zeros((0, 2))
        self._recent: tuple[deque[float], ...] = tuple(
            deque(maxlen=_REFERENCE_BINS) for _ in range(2)
        )
        self._blank_bins = ceil(blank_s / self.bin_s - 1e-6)
        self._blanked = _REFERENCE_BINS  # while the filter settles on the amplifier's offset
        self._waiting: list[float] | None = None  # one bin late, so as to blank before a pulse
        self._gain = 1 - exp(-self.bin_s / smooth_s)
        self._first, self._second = [0.0, 0.0], [0.0, 0.0]

    def process(self, interleaved: Sequence[float]) -> list[tuple[float, float]]:
        """The tibial and peroneal activity of each bin that this block completes."""
        block = np.asarray(interleaved[: len(interleaved) // 2 * 2], dtype=float).reshape(-1, 2)
        block = block.clip(-_LARGEST, _LARGEST)
        filtered, self._state = self._filter(self._sos, block, axis=0, zi=self._state)
        rectified = np.concatenate([self._left_over, np.abs(filtered)])
        whole = len(rectified) // self._rows * self._rows
        self._left_over = rectified[whole:]
        bins = rectified[:whole].reshape(-1, self._rows, 2).mean(axis=1)
        return [self._smooth(pair) for pair in bins.tolist()]

    def _smooth(self, pair: list[float]) -> tuple[float, float]:
        for value, recent in zip(pair, self._recent, strict=True):
            recent.append(value)
            if value > _ARTEFACT * sorted(recent)[len(recent) // 2]:
                self._blanked = max(self._blanked, 1 + self._blank_bins)
        if self._blanked:
            self._blanked, self._waiting = self._blanked - 1, None
        else:
            for n, value in enumerate(self._waiting or ()):
                self._first[n] += self._gain * (value - self._first[n])
                self._second[n] += self._gain * (self._first[n] - self._second[n])
            self._waiting = pair
        return self._second[0], self._second[1]
