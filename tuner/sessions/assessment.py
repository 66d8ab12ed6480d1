"""The guided assessment: strides without stimulation, then balancing, then as many with it.

It only counts. It changes no current, and never arms or stops by itself.
"""

from collections import deque
from enum import StrEnum
from statistics import fmean
from typing import NamedTuple

from tuner.sessions.strides import StrideRecord
from tuner.text.words import ON_TARGET_DEG, RUN_STRIDES

USUAL_STRIDES = 20
STRIDES = (10, 200)  # fewer can show only a very large change
_FEWEST_STRIDES = 5  # that give any interval
_GETTING_GOING = 2  # the first strides from standing are slow, which would flatter stimulation
# From threshold the loop needs about six strides. A target out of reach must not hold it for ever.
_BALANCING_STRIDES = (10, 30)


class Stage(StrEnum):
    OFF = "off"
    READY = "ready"  # for the operator to arm
    BALANCING = "balancing"
    ON = "on"
    DONE = "done"

    @property
    def awaits_operator(self) -> bool:
        return self in (Stage.READY, Stage.DONE)


class Progress(NamedTuple):
    stage: Stage
    counted: int  # in this stage
    strides: int  # wanted each way


class Assessment:
    """`off` and `on` hold the numbers of the strides that count."""

    def __init__(self, strides: int) -> None:
        self.stage = Stage.OFF
        self.off: list[int] = []
        self.on: list[int] = []
        self._strides, self._to_skip = strides, _GETTING_GOING
        self._balanced = 0
        self._errors_deg: deque[tuple[float, float]] = deque(maxlen=RUN_STRIDES)

    @property
    def progress(self) -> Progress:
        counted = self.off if self.stage in (Stage.OFF, Stage.READY) else self.on
        return Progress(self.stage, len(counted), self._strides)

    def started(self) -> None:
        """The operator has started stimulation, so the currents climb and must settle anew."""
        if self.stage is Stage.OFF and self.off:  # the person could not go further without it
            self._strides = max(len(self.off), _FEWEST_STRIDES)
        elif self.stage in (Stage.OFF, Stage.DONE):
            return
        self.stage, self._balanced = Stage.BALANCING, 0

    def take(self, row: StrideRecord) -> None:
        if not row.valid:
            return
        if row.mode == "stopped":
            if self.stage is Stage.OFF:
                self._take_off(row)
        elif row.alerts or row.decision == "sweep":
            self.started()
        elif self.stage is Stage.BALANCING:
            self._balance(row)
        elif self.stage is Stage.ON and any(row.delivered_ma):
            self.on.append(row.stride)
            if len(self.on) == self._strides:
                self.stage = Stage.DONE

    def _take_off(self, row: StrideRecord) -> None:
        if self._to_skip:
            self._to_skip -= 1
            return
        self.off.append(row.stride)
        if len(self.off) == self._strides:
            self.stage = Stage.READY

    def _balance(self, row: StrideRecord) -> None:
        self._balanced += 1
        self._errors_deg.append(row.errors_deg)
        near = all(abs(fmean(e)) <= ON_TARGET_DEG for e in zip(*self._errors_deg, strict=True))
        least, most = _BALANCING_STRIDES
        if self._balanced >= (least if near or row.mode == "manual" else most):
            self.stage = Stage.ON


def begun(strides: int) -> Assessment | None:
    """What the command `Assess` leaves running: with 0 strides, nothing."""
    return Assessment(strides) if strides > 0 else None
