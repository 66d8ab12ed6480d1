"""Sensors elsewhere on the simulated walker. They are sketches, good for training and tests."""

from collections.abc import Callable
from math import cos, pi, radians, sin, tau
from random import Random
from typing import NamedTuple

from devices.simulated.geometry import Vector, rotation
from devices.simulated.imu import Imu
from devices.simulated.motions import Step, smooth

Reading = tuple[Vector, Vector, tuple[float, ...]]  # acceleration, angular rate, extra columns

_NONE: Vector = (0.0, 0.0, 0.0)
_UP_THE_SHANK_M = 0.2


class Moment(NamedTuple):
    """What the walker is doing at one sample."""

    time_s: float
    step: Step | None  # None unless it is walking
    in_step_s: float
    ankle_m: Vector
    heading_deg: float
    currents_ma: tuple[float, float]


BodySensor = Callable[[Moment], Reading]


def shank(seed: int, side: str, dt_s: float) -> BodySensor:
    """The shank leans forward through stance, and swings back past upright by contact."""
    imu = Imu(seed + 1, dt_s)
    lean_deg = [0.0]  # at the end of the last sample

    def read(moment: Moment) -> Reading:
        step, time_s = moment.step, moment.in_step_s
        if step is None:
            lean_deg[0] *= 1 - dt_s / 0.3
        else:
            push_deg, reach_deg = (
                25 + 25 * min(step.length_m, 1.2),
                6 + 10 * min(step.length_m, 1.2),
            )
            turn_s = step.toe_off_s + 0.1 * (step.contact_s - step.toe_off_s)
            landed_deg = -0.6 * reach_deg
            if time_s < turn_s:
                x = time_s / turn_s
                wanted = landed_deg + (push_deg - landed_deg) * (0.45 * x + 0.55 * smooth(x**3))
                lean_deg[0] += (wanted - lean_deg[0]) * min(dt_s / 0.02 * smooth(time_s / 0.2), 1)
            elif time_s < step.contact_s:
                x = (time_s - turn_s) / (step.contact_s - turn_s)
                lean_deg[0] = push_deg - (push_deg + reach_deg) * (1 - cos(pi * x)) / 2
            else:
                x = (time_s - step.contact_s) / (step.duration_s - step.contact_s)
                lean_deg[0] = -reach_deg + (landed_deg + reach_deg) * smooth(x)
        bone = rotation(moment.heading_deg, -lean_deg[0], 0.0)
        x, y, z = (
            a + _UP_THE_SHANK_M * row[2] for a, row in zip(moment.ankle_m, bone, strict=True)
        )
        return *imu.read((x, y, z), bone), ()

    return read


def waist(seed: int, side: str, dt_s: float) -> BodySensor:
    """The trunk surges and bounces with each step, and sways over the foot that bears it."""
    imu = Imu(seed + 2, dt_s)
    outward = 1.0 if side == "left" else -1.0
    state = [0.0, 0.0, 1.0]  # the size of the motion, its phase and its period

    def read(moment: Moment) -> Reading:
        if step := moment.step:
            state[2] = step.duration_s
            behind = (moment.in_step_s - step.contact_s) / step.duration_s - state[1]
            state[1] += 2 * dt_s * ((behind + 0.5) % 1 - 0.5)
        state[1] += dt_s / state[2]
        state[0] += (float(step is not None) - state[0]) * dt_s / 0.3
        size, angle = smooth(state[0]), tau * state[1]  # the angle is 0 at this foot's contact
        # As in the recordings: forward acceleration climbs through the step and drops at contact,
        # upward acceleration peaks just after, and sideways it points away from the stance foot.
        # A slow walker's trunk travels further, so its accelerations fall less than its cadence.
        size_m = size * state[2]
        ahead_m = 0.008 * size_m * sum(sin(2 * n * angle) / n**3 for n in (1, 2, 3))
        left_m = 0.025 * size_m * outward * sin(angle)
        heading_rad = radians(moment.heading_deg)
        position_m = (
            ahead_m * cos(heading_rad) - left_m * sin(heading_rad),
            ahead_m * sin(heading_rad) + left_m * cos(heading_rad),
            -0.012 * size_m * cos(2 * angle - 0.5),
        )
        # The pelvis turns to carry the landing leg forward.
        yaw_deg = moment.heading_deg - 4 * size * outward * cos(angle)
        return *imu.read(position_m, rotation(yaw_deg, 0.0, -size * outward * sin(angle))), ()

    return read


def heel_switch(seed: int, side: str, dt_s: float) -> BodySensor:
    """A force sensor under the affected heel, in counts, with an offset and slow unloading."""
    rng, load = Random(f"heel {seed}"), [1.0]

    def read(moment: Moment) -> Reading:
        step = moment.step
        down = step is None or not step.heel_off_s < moment.in_step_s < step.contact_s
        load[0] += (down - load[0]) * min(dt_s / (0.015 if down else 0.04), 1)
        return _NONE, _NONE, (400 + 2200 * load[0] + rng.gauss(0, 8),)

    return read


def hand_switch(seed: int, side: str, dt_s: float) -> BodySensor:
    """A button, held from heel-off to contact."""

    def read(moment: Moment) -> Reading:
        step = moment.step
        held = step is not None and step.heel_off_s < moment.in_step_s < step.contact_s
        return _NONE, _NONE, (float(held),)

    return read
