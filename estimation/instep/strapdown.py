"""Per-sample integration, in plain floats and one method because it runs up to 1000 times a second.

The orientation is the gyroscope's alone and is never corrected, so a stride can be reworked from
it afterwards. What follows the drift instead is the direction of gravity in that frame.
"""

from math import acos, asin, degrees, hypot, radians

from estimation.gait import GRAVITY_M_S2, Vector

_QUARTER_RAD_PER_DEG = radians(0.25)
_ZERO: Vector = (0.0, 0.0, 0.0)
_RATE_SMOOTHING_S = 0.015
_SHAKE_SMOOTHING_S = 0.02
_TREND_S = 0.04  # what acceleration adds to its own average over this long counts as shaking
_JOLT_S = 0.015
_LEAK_S = 0.7


class Strapdown:
    """Orientation, velocity and the measures of stillness."""

    def __init__(self) -> None:
        self.bias_dps = self.rate_dps = _ZERO  # the rate has the bias removed
        self.quaternion = (0.0, 0.0, 0.0, 1.0)  # x, y, z, w; sensor to drifting frame
        self.restart((0.0, 0.0, GRAVITY_M_S2))

    def restart(self, acc: Vector) -> None:
        """Forget the motion, and keep the bias and the heading."""
        self.force = self.gravity = self._trend = _rotate(self.quaternion, acc)
        self._velocity = self._position = self._fast = self._faster = _ZERO
        self.turning_dps = self.shake_m_s2 = self.jolt_m_s2 = self.push_m_s2 = 0.0
        self.speed_m_s = 0.0  # horizontal
        self.distance_m = self.height_m = 0.0  # from the last stance: horizontal, and above it
        self._held = self.quaternion

    def forward_m_s(self, left_axis: Vector) -> float:
        (x, y, z), (gx, gy, gz) = _rotate(self.quaternion, left_axis), self.gravity
        a, b, c = self._velocity
        return (
            a * (y * gz - z * gy) + b * (z * gx - x * gz) + c * (x * gy - y * gx)
        ) / GRAVITY_M_S2

    def upward(self, direction: Vector) -> float:
        """How much of a vector in the sensor's frame points up."""
        (x, y, z), (gx, gy, gz) = _rotate(self.quaternion, direction), self.gravity
        return (x * gx + y * gy + z * gz) / (hypot(gx, gy, gz) or 1.0)

    def along_travel(self, direction: Vector) -> float:
        """How much of a vector in the sensor's frame points the way that the foot has gone."""
        (x, y, z), (a, b, c) = _rotate(self.quaternion, direction), self._position
        level = x * a + y * b + z * c - self.upward(direction) * self.height_m
        return level / (self.distance_m or 1.0)

    @property
    def held_up(self) -> Vector:
        """The direction of up in the sensor's frame, when the foot was last held."""
        x, y, z, w = self._held
        (x, y, z), size = _rotate((x, y, z, -w), self.gravity), hypot(*self.gravity) or 1.0
        return x / size, y / size, z / size

    def tilt_deg(self, up: Vector) -> float:
        """From a stance in which this unit vector was `up`."""
        return degrees(acos(min(max(self.upward(up), -1.0), 1.0)))

    def toes_down_deg(self, left_axis: Vector, up: Vector) -> float:
        """The foot's pitch below that of a stance in which this was `up`."""
        (a, b, c), (x, y, z) = left_axis, up
        forward = (b * z - c * y, c * x - a * z, a * y - b * x)
        sine = self.upward(forward) / (hypot(*forward) or 1.0)
        return -degrees(asin(min(max(sine, -1.0), 1.0)))

    def mean_force(self, since_hold_s: float) -> Vector:
        """It is gravity, whatever the foot did meanwhile, if the foot is at rest again."""
        (x, y, z), (gx, gy, gz) = self._velocity, self.gravity
        return gx + x / since_hold_s, gy + y / since_hold_s, gz + z / since_hold_s

    def update(self, dt_s: float, acc: Vector, gyr: Vector) -> None:
        (x, y, z), (bx, by, bz), (px, py, pz) = gyr, self.bias_dps, self.rate_dps
        x, y, z = self.rate_dps = (x - bx, y - by, z - bz)
        self.turning_dps += (hypot(x, y, z) - self.turning_dps) * dt_s / (dt_s + _RATE_SMOOTHING_S)

        # The turn at the mean rate, as the quaternion (x, y, z, 1) with tan(a) = a + a³/3.
        k = _QUARTER_RAD_PER_DEG * dt_s
        x, y, z = (x + px) * k, (y + py) * k, (z + pz) * k
        k = 1.0 + (x * x + y * y + z * z) / 3.0
        x, y, z = x * k, y * k, z * k
        a, b, c, d = self.quaternion
        a, b, c, d = (
            a + d * x + b * z - c * y,
            b + d * y + c * x - a * z,
            c + d * z + a * y - b * x,
            d - a * x - b * y - c * z,
        )
        k = hypot(a, b, c, d)
        a, b, c, d = self.quaternion = (a / k, b / k, c / k, d / k)

        # `_rotate`, without the cost of the call.
        x, y, z = acc
        u, v, w = 2.0 * (b * z - c * y), 2.0 * (c * x - a * z), 2.0 * (a * y - b * x)
        px, py, pz = self.force
        fx = x + d * u + b * w - c * v
        fy = y + d * v + c * u - a * w
        fz = z + d * w + a * v - b * u
        self.force = (fx, fy, fz)

        # Jolt: two high-pass stages, so that a smooth change of acceleration leaves nearly nothing.
        k = _JOLT_S / (dt_s + _JOLT_S)
        (a, b, c), (bx, by, bz) = self._fast, self._faster
        x, y, z = self._fast = (k * (a + fx - px), k * (b + fy - py), k * (c + fz - pz))
        x, y, z = self._faster = (k * (bx + x - a), k * (by + y - b), k * (bz + z - c))
        self.jolt_m_s2 = hypot(x, y, z)

        (x, y, z), (gx, gy, gz) = self._trend, self.gravity
        k = dt_s / (dt_s + _TREND_S)
        x, y, z = self._trend = (x + k * (fx - x), y + k * (fy - y), z + k * (fz - z))
        k = dt_s / (dt_s + _SHAKE_SMOOTHING_S)
        self.shake_m_s2 += k * (hypot(fx - x, fy - y, fz - z) - self.shake_m_s2)
        self.push_m_s2 = hypot(x - gx, y - gy, z - gz)

        (a, b, c), (x, y, z) = self._velocity, self._position
        a, b, c = self._velocity = (
            a + ((fx + px) * 0.5 - gx) * dt_s,
            b + ((fy + py) * 0.5 - gy) * dt_s,
            c + ((fz + pz) * 0.5 - gz) * dt_s,
        )
        x, y, z = self._position = (x + a * dt_s, y + b * dt_s, z + c * dt_s)
        size = hypot(gx, gy, gz) or 1.0
        self.speed_m_s = hypot(b * gz - c * gy, c * gx - a * gz, a * gy - b * gx) / size
        self.distance_m = hypot(y * gz - z * gy, z * gx - x * gz, x * gy - y * gx) / size
        self.height_m = (x * gx + y * gy + z * gz) / size

    def hold(self, share: float, force: Vector | None = None) -> None:
        """The foot is on the floor: zero the velocity, and move gravity towards the reading."""
        (gx, gy, gz), (fx, fy, fz) = self.gravity, force or self.force
        self.gravity = (gx + share * (fx - gx), gy + share * (fy - gy), gz + share * (fz - gz))
        self._velocity = self._position = _ZERO
        self.speed_m_s = self.distance_m = self.height_m = 0.0
        self._held = self.quaternion

    def leak(self, dt_s: float) -> None:
        """The foot moves but stays put: let the velocity and gravity settle on their averages."""
        (gx, gy, gz), (vx, vy, vz) = self.gravity, self._velocity
        # A critically damped loop, slow enough to leave most of a real step's velocity.
        pull, keep = dt_s / _LEAK_S**2, 1 - 2 * dt_s / _LEAK_S
        self.gravity = (gx + pull * vx, gy + pull * vy, gz + pull * vz)
        self._velocity = (keep * vx, keep * vy, keep * vz)
        self._position = _ZERO
        self.distance_m = self.height_m = 0.0


def _rotate(quaternion: tuple[float, float, float, float], vector: Vector) -> Vector:
    (a, b, c, d), (x, y, z) = quaternion, vector
    u, v, w = 2.0 * (b * z - c * y), 2.0 * (c * x - a * z), 2.0 * (a * y - b * x)
    return x + d * u + b * w - c * v, y + d * v + c * u - a * w, z + d * w + a * v - b * u
