"""What the strides have shown of the leg. It is kept under any law, since the alerts rest on it."""

from collections import deque
from collections.abc import Mapping
from itertools import zip_longest
from math import dist, radians, sin
from typing import Any

import numpy as np

from tuner.balancing import model
from tuner.balancing.alerts import OTHER_SIDE, Alert
from tuner.balancing.bank import Bank, Checkpoint
from tuner.balancing.carry_over import Earlier, resumed
from tuner.balancing.diagnosis import Diagnosis
from tuner.balancing.filters import Filters
from tuner.balancing.kalman import Observation, filterpy_update
from tuner.balancing.measured import OTHER_AXIS_DEG, Measured
from tuner.balancing.pace import Pace
from tuner.balancing.priors import anchored, priors
from tuner.balancing.response_map import ResponseMap
from tuner.balancing.scatter import Scatter
from tuner.balancing.swing import Pitch, Shape
from tuner.balancing.tuning import TUNING
from tuner.config.schema import HIGHEST_MA, Config, Pair

_DECLARED_AFTER_STRIDES = 12  # the gait takes about this long to show the shank
_NO_CURRENT = (-0.2, -0.2)  # in levels, for the size of a move


class Identification:
    """`map` has the mishaps that stand, and `known` is the leg as it was before them."""

    def __init__(self, config: Config, watching: bool = True) -> None:
        """Without `watching`, every stride is known to be of no mishap."""
        filterpy_update()  # now, and not between two strides
        self._config, self._watching = config, watching
        self._pace = Pace(config.target.at_stride_m)
        self._pitches = list(
            map(Pitch.prior, (TUNING.mid_swing, TUNING.early_swing, TUNING.landing))
        )
        self._scatter, self._side_odds = Scatter(), 1.0
        self._last: tuple[Pair, float] | None = None  # that stride's levels and toe-out
        self._before: Checkpoint | None = None  # the mishap, while an alert stands
        self.diagnosis = Diagnosis()
        self.shifted = False  # a new shift has just become the likeliest account of the strides
        self._start(Checkpoint(priors(config.channels), 0))

    @property
    def alerts(self) -> tuple[str, ...]:
        return tuple(alert.value for alert in self.diagnosis.alerts)

    @property
    def strides_set_aside(self) -> int:
        """Since the mishap began, of which an alert stands."""
        return self._bank.strides - self._before.strides if self._before else 0

    def resume(self, earlier: Mapping[str, Any]) -> None:
        """Begin from an earlier session's map. Raises `ValueError` if it is anything else."""
        carried = Earlier.model_validate(earlier)
        self._scatter = Scatter(carried.noise_deg)
        self._start(Checkpoint(resumed(carried, self._config), 1))

    def end_alerts(self) -> None:
        """The leg is as it was before the mishap, but its electrodes may have been moved."""
        if before := self._before:
            if Alert.SIDE_WRONG in self.diagnosis.alerts:
                self._side_odds *= TUNING.overruled_odds
            self._start(before._replace(sound=before.sound.overnight()))

    def declare(self, alert: Alert) -> None:
        """A mishap that was found by other means."""
        if alert not in self.diagnosis.alerts:
            soon = self._bank.strides <= self._first.strides + 2 * _DECLARED_AFTER_STRIDES
            self._before = self._before or (self._first if soon else self._recent[0])
            self.diagnosis.alerts = (alert,)
            self._draw_maps()

    def hint(self, other_side_odds: float) -> None:
        """From the gait: how much likelier it is to be the other foot's."""
        self._bank.favour(OTHER_SIDE, other_side_odds)

    def learn(self, given_ma: Pair, measured: Measured, short_deg: Pair | None = None) -> None:
        """With no current it shows the resting landing. Only with `short_deg` is it diagnosed."""
        pace = self._pace = self._pace.after(measured.length_m)
        if self._bank.strides == 0 and pace.strides == 1 and not self._before:
            self._start(Checkpoint(anchored(self._bank.given(()), pace.beyond_m()), 0))
        bank, levels = self._bank, self._config.levels(given_ma) if any(given_ma) else _NO_CURRENT
        levels_before, toe_out_deg = self._last or (_NO_CURRENT, measured.toe_out_deg)
        self._last = levels, measured.toe_out_deg
        if abs(turned_deg := measured.toe_out_deg - toe_out_deg) >= OTHER_AXIS_DEG:
            leak_deg = sin(radians(turned_deg)) * np.array(measured.angles_deg[::-1])
            bank.filters = bank.filters.loosened(model.REST, leak_deg)
        if pace.at_m is None and pace.change_m:  # the model then has no term for its effect
            by_pace_deg = TUNING.slope_deg_m[0] * pace.change_m
            bank.filters = bank.filters.loosened(model.REST, (by_pace_deg, 0.0))

        self._recent.append(bank.checkpoint())
        shifted_at = bank.hypotheses[0].shifted_at
        # A length that leaps may be half a stride, or two in one.
        leap_deg = self.map.slope_deg_m * pace.leap_m(measured.length_m)
        seen = Observation(
            np.array(given_ma, float).clip(0.0, HIGHEST_MA),
            np.array(measured.angles_deg, float),
            self._scatter.variances + np.square((leap_deg, 0.0)),
            dist(levels, levels_before),
            pace.beyond_m(measured.length_m),
            pace.beyond_m(pace.held_m),
        )
        fit = bank.learn(seen, new_pace=pace.at_m is not None and pace.change_m != 0)
        self.shifted = bank.hypotheses[0].shifted_at > shifted_at
        self._scatter.follow(fit)
        self._follow_pitches(fit.lift_deg, given_ma[0], measured)
        if short_deg and any(given_ma):
            self._diagnose(short_deg)
        self._draw_maps()

    def _follow_pitches(self, lift_deg: float, deep_ma: float, measured: Measured) -> None:
        """Only a shaped burst has a use for the other two."""
        pitches_deg = [measured.mid_swing_deg]
        if measured.profile and (stride := measured.stride):
            pitches_deg += [stride.early_swing_pitch_deg, stride.sagittal_deg]
        shape = Shape.of(measured.profile, self._config.deep, deep_ma)
        length_m = measured.length_m or self._pace.usual_m
        self._pitches = [
            pitch.after(lift_deg, length_m, shape, pitch_deg)
            for pitch, pitch_deg in zip_longest(self._pitches, pitches_deg)
        ]

    def _diagnose(self, short_deg: Pair) -> None:
        self.diagnosis.take(self._bank.probabilities(), short_deg)
        if not self.diagnosis.alerts:
            self._before = None
        elif self._before is None:
            self._before = self._bank.before(self.diagnosis.alerts[0])

    def _start(self, start: Checkpoint) -> None:
        self._bank = Bank(start, self._config.channels, self._side_odds if self._watching else None)
        self._first, self._recent = start, deque([start], maxlen=_DECLARED_AFTER_STRIDES)
        self._before, self.diagnosis = None, Diagnosis()
        self._draw_maps()

    def _draw_maps(self) -> None:
        self.map = self._map(self._bank.given(self.diagnosis.alerts), self._bank.strides)
        self.known = self._map(*self._before) if self._before else self.map

    def _map(self, filters: Filters, strides: int) -> ResponseMap:
        channels, noise_deg = self._config.channels, self._scatter.sd_deg
        return ResponseMap(filters, strides, channels, self._pace, self._pitches, noise_deg)
