"""Notices acceleration from which gravity has been removed, as phones and fusion chips offer it."""

from math import hypot

from devices.sensors.interface import Sample

GRAVITY_CURE = 'Have it send acceleration with gravity, and not "linear" or "user" acceleration.'
NO_GRAVITY = f"The sensor feels no gravity. {GRAVITY_CURE}"
# The mean of the acceleration over a second is above 8.4 m/s² in all the public recordings.
LEAST_MEAN_M_S2 = 6.0
_MEAN_OVER_S = 0.5
_LOW_MEAN_FOR_S = 0.8  # turning a sensor upside down takes the mean that low for 0.7 s
_SLOW_DEG_S, _LIGHT_M_S2 = 50.0, 5.0
_LIGHT_FOR_S = 0.4  # in the public recordings it is 0.04 s at the most
_LONGEST_STEP_S = 0.05
_WEIGHTLESS_M_S2 = 0.5
_LARGEST_M_S2 = 1e3


class _Evidence:
    """It stands once it has outweighed its opposite for `enough_s`, and until that is made up."""

    def __init__(self, enough_s: float) -> None:
        self.stands = False
        self._enough_s, self._sum_s = enough_s, 0.0

    def add(self, seen: bool, step_s: float) -> None:
        if seen:
            self._sum_s = min(self._sum_s + step_s, self._enough_s)
            self.stands |= self._sum_s == self._enough_s
        elif self._sum_s:
            self._sum_s = max(self._sum_s - step_s, 0.0)
            self.stands &= self._sum_s > 0


class GravityWatch:
    """A sensor that subtracts gravity feels nothing while the foot is flat. One that filters it
    out still does, but its mean is lost.
    """

    def __init__(self) -> None:
        self.weightless = False  # in the last sample alone
        self._mean_m_s2 = (0.0, 0.0, 0.0)
        self._time_s: float | None = None
        self._live: set[int] = set()  # the axes that have read anything but zero
        self._light, self._low_mean = _Evidence(_LIGHT_FOR_S), _Evidence(_LOW_MEAN_FOR_S)

    @property
    def missing(self) -> bool:
        return self._light.stands or self._low_mean.stands

    def take(self, sample: Sample) -> None:
        ax, ay, az = sample.acc
        force_m_s2 = hypot(ax, ay, az)
        self.weightless = force_m_s2 < _WEIGHTLESS_M_S2
        if not force_m_s2 < _LARGEST_M_S2:  # NaN too
            return
        if len(self._live) < 2:
            self._live.update(axis for axis in range(3) if sample.acc[axis])
        if len(self._live) == 1:  # a trigger's lone axis loses gravity whenever it lies level
            return
        before_s, self._time_s = self._time_s, sample.time_s
        if before_s is None:
            self._mean_m_s2 = (ax, ay, az)
        elif (step_s := min(sample.time_s - before_s, _LONGEST_STEP_S)) > 0:
            (x, y, z), share = self._mean_m_s2, step_s / _MEAN_OVER_S
            self._mean_m_s2 = (x + share * (ax - x), y + share * (ay - y), z + share * (az - z))
            self._low_mean.add(hypot(*self._mean_m_s2) < LEAST_MEAN_M_S2, step_s)
            if hypot(*sample.gyr) < _SLOW_DEG_S:
                self._light.add(force_m_s2 < _LIGHT_M_S2, step_s)
