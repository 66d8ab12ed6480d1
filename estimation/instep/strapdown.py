"""Per-sample integration, in plain floats because it runs up to 1000 times a second.

The orientation is the gyroscope's alone and is never corrected, so a stride can be reworked from
it afterwards. What follows the drift instead is the direction of gravity in that frame.
"""

from math import cos, hypot, radians, sin

from estimation.gait import GRAVITY_M_S2, Vector

_HALF_RAD_PER_DEG = radians(0.5)
_RATE_SMOOTHING_S = 0.015
_SHAKE_SMOOTHING_S = 0.02
_ZERO: Vector = (0.0, 0.0, 0.0)
_JOLT_S = 0.015
_LEAK_S = 0.7
_TREND_S = 0.04  # what acceleration adds to its own average over this long counts as shaking


class Strapdown:
    """Orientation, velocity and the measures of stillness."""

    def __init__(self) -> None:
        self.bias_dps: Vector = (0.0, 0.0, 0.0)
        self.quaternion = (0.0, 0.0, 0.0, 1.0)  # x, y, z, w; sensor to drifting frame
        self.rate_dps: Vector = (0.0, 0.0, 0.0)  # bias removed
        self.restart((0.0, 0.0, GRAVITY_M_S2))

    def restart(self, acc: Vector) -> None:
        """Forget the motion, and keep the bias and the heading."""
        self._gravity = self._trend = self._last_force = self._rotate(acc)
        self._velocity = self._position = self._fast = self._faster = _ZERO
        self.turning_dps = 0.0
        self.shake_m_s2 = 0.0
        self.jolt_m_s2 = 0.0
        self.push_m_s2 = 0.0
        self.speed_m_s = 0.0  # horizontal
        self.height_m = 0.0
        self.distance_m = 0.0  # horizontal, from the last stance

    def update(self, dt_s: float, acc: Vector, gyr: Vector) -> None:
        bx, by, bz = self.bias_dps
        rate = (gyr[0] - bx, gyr[1] - by, gyr[2] - bz)
        self._turn(dt_s, self.rate_dps, rate)
        self.rate_dps = rate
        self.turning_dps += (hypot(*rate) - self.turning_dps) * dt_s / (dt_s + _RATE_SMOOTHING_S)

        fx, fy, fz = force = self._rotate(acc)
        tx, ty, tz = self._trend
        k = dt_s / (dt_s + _TREND_S)
        tx, ty, tz = self._trend = (tx + k * (fx - tx), ty + k * (fy - ty), tz + k * (fz - tz))
        shake = hypot(fx - tx, fy - ty, fz - tz)
        self.shake_m_s2 += (shake - self.shake_m_s2) * dt_s / (dt_s + _SHAKE_SMOOTHING_S)
        self._follow_jolt(dt_s, force)

        gx, gy, gz = self._gravity
        self.push_m_s2 = hypot(tx - gx, ty - gy, tz - gz)
        px, py, pz = self._last_force
        self._last_force = force
        vx, vy, vz = self._velocity
        vx += ((fx + px) / 2 - gx) * dt_s
        vy += ((fy + py) / 2 - gy) * dt_s
        vz += ((fz + pz) / 2 - gz) * dt_s
        self._velocity = (vx, vy, vz)
        g = hypot(gx, gy, gz) or 1.0
        climb = (vx * gx + vy * gy + vz * gz) / g
        self.speed_m_s = max(vx * vx + vy * vy + vz * vz - climb * climb, 0.0) ** 0.5
        x, y, z = self._position
        x, y, z = self._position = (x + vx * dt_s, y + vy * dt_s, z + vz * dt_s)
        self.height_m = height = (x * gx + y * gy + z * gz) / g
        self.distance_m = max(x * x + y * y + z * z - height * height, 0.0) ** 0.5

    def hold(self, share: float) -> None:
        """The foot is on the floor: zero the velocity, and move gravity towards the reading."""
        (gx, gy, gz), (fx, fy, fz) = self._gravity, self._last_force
        self._gravity = (gx + share * (fx - gx), gy + share * (fy - gy), gz + share * (fz - gz))
        self._velocity = self._position = _ZERO
        self.speed_m_s = self.height_m = self.distance_m = 0.0

    def leak(self, dt_s: float) -> None:
        """The foot moves but stays put: let the velocity and gravity settle on their averages."""
        (gx, gy, gz), (vx, vy, vz) = self._gravity, self._velocity
        # A critically damped loop, slow enough to leave most of a real step's velocity.
        pull, keep = dt_s / _LEAK_S**2, 1 - 2 * dt_s / _LEAK_S
        self._gravity = (gx + pull * vx, gy + pull * vy, gz + pull * vz)
        self._velocity = (keep * vx, keep * vy, keep * vz)
        self._position = _ZERO

    def _follow_jolt(self, dt_s: float, force: Vector) -> None:
        """Two high-pass stages, so that a smooth change of acceleration leaves nearly nothing."""
        keep = _JOLT_S / (dt_s + _JOLT_S)
        (fx, fy, fz), (px, py, pz) = force, self._last_force
        (ax, ay, az), (bx, by, bz) = self._fast, self._faster
        x, y, z = self._fast = (keep * (ax + fx - px), keep * (ay + fy - py), keep * (az + fz - pz))
        self._faster = (keep * (bx + x - ax), keep * (by + y - ay), keep * (bz + z - az))
        self.jolt_m_s2 = hypot(*self._faster)

    def _turn(self, dt_s: float, before: Vector, now: Vector) -> None:
        half = _HALF_RAD_PER_DEG * dt_s / 2
        x, y, z = (
            (before[0] + now[0]) * half,
            (before[1] + now[1]) * half,
            (before[2] + now[2]) * half,
        )
        angle = hypot(x, y, z)
        if angle == 0.0:
            return
        scale, w = sin(angle) / angle, cos(angle)
        x, y, z = x * scale, y * scale, z * scale
        a, b, c, d = self.quaternion
        a, b, c, d = (
            d * x + a * w + b * z - c * y,
            d * y - a * z + b * w + c * x,
            d * z + a * y - b * x + c * w,
            d * w - a * x - b * y - c * z,
        )
        norm = hypot(a, b, c, d)
        self.quaternion = (a / norm, b / norm, c / norm, d / norm)

    def _rotate(self, vector: Vector) -> Vector:
        a, b, c, d = self.quaternion
        x, y, z = vector
        u, v, w = 2 * (b * z - c * y), 2 * (c * x - a * z), 2 * (a * y - b * x)
        return x + d * u + b * w - c * v, y + d * v + c * u - a * w, z + d * w + a * v - b * u
