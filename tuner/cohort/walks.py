"""One simulated person's walk under one law: samples, bursts, gate and all."""

from collections.abc import Iterator
from math import nan
from typing import NamedTuple

from devices.simulated.walker import Walker
from tuner.cohort.pulses import Pulses
from tuner.config.schema import Config, Pair
from tuner.control.controller import Controller

_PATIENCE_S = 60.0  # of simulated time with no stride; the longest rest on a route is far shorter


class Landing(NamedTuple):
    """Errors are against the configured target."""

    error_deg: Pair  # without the stride's random scatter
    measured_error_deg: Pair
    applied_ma: Pair
    charge_mc: float = 0.0  # of both channels
    alerts: tuple[str, ...] = ()
    # The truth, where the leg has a jointed ankle.
    push_off_lost_deg: float = nan
    clearance_m: float = nan
    swing: tuple[float, ...] = ()  # as measured: pitch in early and mid-swing, and lowering time


def off_target(angles_deg: Pair, config: Config) -> Pair:
    return angles_deg[0] - config.target.sagittal_deg, angles_deg[1] - config.target.coronal_deg


def landings(walker: Walker, controller: Controller, config: Config) -> Iterator[Landing]:
    """Arms the controller. They end only at a fault, or if it finds no more strides."""
    pulses, dt_s = Pulses(config), 1 / config.walker.rate_hz
    felt_ma: tuple[float, ...] = (0.0, 0.0)
    integral_ma_s = time_s = landed_s = 0.0
    controller.arm()
    while not controller.fault and time_s < landed_s + _PATIENCE_S:
        time_s, acc, gyr = walker.step(*felt_ma)
        output = controller.step(time_s, acc, gyr)
        felt_ma = pulses.felt_ma(time_s, (output.deep_ma, output.superficial_ma))
        integral_ma_s += sum(felt_ma) * dt_s
        if (stride := output.stride) and output.decision and walker.truth:
            yield Landing(
                off_target(walker.truth[-1].noise_free_deg, config),
                off_target((stride.sagittal_deg, stride.coronal_deg), config),
                output.decision.delivered_ma,
                config.charge_mc(integral_ma_s),
                output.decision.plan.alerts,
                walker.truth[-1].push_off_lost_deg,
                walker.truth[-1].clearance_m,
                (stride.early_swing_pitch_deg, stride.mid_swing_pitch_deg, stride.lowering_time_s),
            )
            integral_ma_s, landed_s = 0.0, time_s
