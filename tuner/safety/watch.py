"""Screens the sensor's samples, and keeps a clock that runs even when their times do not."""

from collections.abc import Sequence
from enum import StrEnum
from math import dist, hypot

from estimation.gait import GRAVITY_M_S2, Vector

RIDE_THROUGH_S = 0.1
SILENT_BY_S = 0.2  # after the last good sample; the safety rule allows 0.25 s
RAMP_S = (RIDE_THROUGH_S, SILENT_BY_S)  # from when, and until when, a running burst falls
# A sensor on a loose strap rings after a foot-strike, for up to 0.11 s in the public recordings.
_RINGING_RAMP_S = (0.17, 0.21)
_LONGEST_RINGING_S = 0.205  # in all: a stray good sample among junk must not renew it

# Beyond any sensor made for people: 32 g and 4000 deg/s on all three axes at once.
_LARGEST_M_S2 = 550.0
_LARGEST_DPS = 7000.0
_LARGEST_TIME_S = 1e11
_LARGEST_EXTRA = 1e12
_SHORTEST_STEP_S = 2e-4
_LONGEST_USUAL_STEP_S = 0.03
# An impact can pass these for a sample or two, but nothing real does for 100 ms.
_FAINTEST_M_S2, _HARDEST_M_S2 = 0.3, 120.0
_JUMP_DPS, _JUMP_WITHIN_S = 400.0, 0.02  # only ringing passes this
_TURNING_DPS = 30.0

Sample = tuple[float, Vector, Vector]


class SensorFault(StrEnum):
    GAP = "sensor_gap"
    FROZEN = "sensor_frozen"
    IMPOSSIBLE = "sensor_impossible"
    TIME = "sensor_time"


class SensorWatch:
    """`now_s` never goes back. `fault` is set once good samples have been missing for too long."""

    def __init__(self, inertial: bool = True) -> None:
        self._inertial = inertial  # a switch, a cuff or a lone gyroscope has no gravity to check
        self.now_s = 0.0
        self.last_good_s = 0.0
        self.fault: SensorFault | None = None
        self.ramp_s = RAMP_S  # after the last good sample; the fault comes at its start
        self.backlog_until_s = 0.0  # if samples were only held up, those before this are old
        self._stamp_s: float | None = None  # the last believable time stamp
        self._stamp_now_s = 0.0  # and our clock at that stamp
        self._heard_s = 0.0  # our clock at the last sample, with or without such a stamp
        self._step_s = 0.01
        self.trouble: SensorFault | None = None  # with the last sample
        self._leaping_s = 0.0  # grows while the rate leaps, and shrinks while it does not
        self._acc: Vector = (0.0, 0.0, 0.0)
        self._gyr: Vector = (0.0, 0.0, 0.0)

    def screen(
        self,
        time_s: float,
        acc: Sequence[float],
        gyr: Sequence[float],
        stepping: bool,
        extra: Sequence[float] = (),
    ) -> Sample | None:
        """The sample in plain floats, or None if estimation must not see it."""
        before_s = self._stamp_s
        stamp_s = self._advance(time_s)
        self._heard_s = self.now_s if stamp_s is None else self._stamp_now_s
        try:
            (ax, ay, az), (gx, gy, gz) = acc, gyr
            acc, gyr = (float(ax), float(ay), float(az)), (float(gx), float(gy), float(gz))
            size_m_s2, size_dps = hypot(*acc), hypot(*gyr)
            if len(extra) and not abs(sum(extra)) < _LARGEST_EXTRA:
                return self._refuse(SensorFault.IMPOSSIBLE)
        except (TypeError, ValueError, OverflowError):
            return self._refuse(SensorFault.IMPOSSIBLE)
        if stamp_s is None:
            return self._refuse(SensorFault.TIME)
        if not (size_m_s2 < _LARGEST_M_S2 and size_dps < _LARGEST_DPS):  # NaN fails this too
            return self._refuse(SensorFault.IMPOSSIBLE)

        jump_dps = _JUMP_DPS
        if before_s is not None and stamp_s - before_s > _LONGEST_USUAL_STEP_S:
            jump_dps *= (stamp_s - before_s) / _JUMP_WITHIN_S  # the foot went on meanwhile
        leaps = self._inertial and dist(gyr, self._gyr) >= jump_dps
        leaping_s = self._leaping_s + (self._step_s if leaps else -self._step_s)
        self._leaping_s = min(max(leaping_s, 0.0), 2 * _LONGEST_RINGING_S)
        if leaps and self._leaping_s < _LONGEST_RINGING_S:
            self._refuse(SensorFault.IMPOSSIBLE, _RINGING_RAMP_S)
        elif leaps or (self._inertial and not _FAINTEST_M_S2 < size_m_s2 < _HARDEST_M_S2):
            self._refuse(SensorFault.IMPOSSIBLE)
        elif (acc == self._acc or gyr == self._gyr) and self._frozen(acc, gyr, stepping):
            self._refuse(SensorFault.FROZEN)
        else:
            self._judge()
            self.trouble, self.last_good_s = None, self.now_s
        self._acc, self._gyr = acc, gyr
        return stamp_s, acc, gyr

    def wait(self, silent_s: float) -> None:
        """No sample has come for this long."""
        if 0 < silent_s < _LARGEST_TIME_S:
            self.now_s = max(self.now_s, self._heard_s + silent_s)
        self._judge()

    def _refuse(self, trouble: SensorFault, ramp_s: tuple[float, float] = RAMP_S) -> Sample | None:
        self.trouble, self.ramp_s = trouble, ramp_s
        self._judge()
        return None

    def _judge(self) -> None:
        if self.trouble is None:
            self.ramp_s = RAMP_S
        # Time stamps in floats can make an exact 100 ms look slightly shorter.
        overdue = self.now_s - self.last_good_s > self.ramp_s[0] - 1e-6
        self.fault = (self.trouble or SensorFault.GAP) if overdue else None

    def _advance(self, time_s: float) -> float | None:
        try:
            stamp_s = float(time_s)
        except (TypeError, ValueError, OverflowError):
            stamp_s = float("nan")
        believable = abs(stamp_s) < _LARGEST_TIME_S
        if believable and self._stamp_s is not None and stamp_s - self._stamp_s >= _SHORTEST_STEP_S:
            step_s = stamp_s - self._stamp_s
            if step_s < _LONGEST_USUAL_STEP_S:
                self._step_s += 0.1 * (step_s - self._step_s)
            self._stamp_s = stamp_s
            self._stamp_now_s += step_s if step_s < 3600.0 else 3600.0
            if self._stamp_now_s > self.now_s:
                self.now_s = self._stamp_now_s
            elif self.now_s - self._stamp_now_s > _LONGEST_USUAL_STEP_S:
                # Time was counted while the stamps stood still. If they do not make it up at
                # once they never will, and waiting for them would stop our clock.
                self.backlog_until_s = 2 * self.now_s - self._stamp_now_s
                self.now_s += min(step_s, self._step_s)
                self._stamp_now_s = self.now_s
            return stamp_s
        if believable and (
            self._stamp_s is None or (self.fault and stamp_s < self._stamp_s - _SHORTEST_STEP_S)
        ):  # the first stamp, or a sensor whose clock began again
            self._stamp_s, self._stamp_now_s = stamp_s, self.now_s
            return stamp_s
        self.now_s += self._step_s  # a sample came, so time has passed
        return None

    def _frozen(self, acc: Vector, gyr: Vector, stepping: bool) -> bool:
        """Coarse sensors repeat themselves at rest, so only a repeat in motion is suspect."""
        if hypot(*gyr) > _TURNING_DPS:
            return self._inertial or gyr == self._gyr
        both = self._inertial and acc == self._acc and gyr == self._gyr
        return both and (stepping or abs(hypot(*acc) - GRAVITY_M_S2) > 2.0)
