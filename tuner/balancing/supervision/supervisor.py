"""Watches the foot's response, names a mishap, and holds the law back while one stands."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from tuner.balancing.foot_first import Judged
from tuner.balancing.identification import ResponseMap
from tuner.balancing.solve import Span, landing_cost
from tuner.balancing.supervision.alerts import MISPLACED, NO_RESPONSE, Alert
from tuner.balancing.supervision.checkpoints import Checkpoints
from tuner.balancing.supervision.checks import DEEP_STEP, TOP_LEVEL, Checks
from tuner.balancing.supervision.verdicts import Verdicts
from tuner.config.schema import Channel, Pair

_TRIED_STRIDES, _STEPPED_STRIDES = 100, 8
_DECLARED_AFTER_STRIDES = 12  # gait takes about this long to show the shank
_SWEEP_MISFIT_DEG = 3.0  # at a sweep's corners, the two channels' effects no longer add up
_LESS_LIFT_DEG = 4.0
_HELD_BACK_STRIDES = 6  # a suspicion that is never settled must not keep lift from the foot


class Supervisor:
    """It works in levels. The methods that can end an alert return the map to go on with."""

    def __init__(self, known: ResponseMap, channels: Sequence[Channel]) -> None:
        self._start = [channel.level(channel.start_ma) for channel in channels]
        self._verdicts, self._checks = Verdicts(channels), Checks()
        self._on_target: list[float] = [0.0, 0.0]  # the level at which each angle last was
        self._checkpoints = Checkpoints(known)
        self._tried: deque[Pair] = deque(maxlen=_TRIED_STRIDES)
        self._retreats: dict[int, float] = {}  # the level for each channel that an alert binds
        self._followed = self.alerts
        for levels, angles_deg, _ in known.places.latest_first():
            self._verdicts.explanations.recall(levels, angles_deg)

    @property
    def alerts(self) -> tuple[Alert, ...]:
        return self._verdicts.alerts

    @property
    def trusted(self) -> ResponseMap | None:
        """While an alert stands, the map from before its mishap."""
        checkpoint = self._checkpoints.trusted
        return checkpoint.known if checkpoint else None

    @property
    def strides_set_aside(self) -> int:
        """How many of the latest strides that map lacks."""
        checkpoint = self._checkpoints.trusted
        return self._checkpoints.strides - checkpoint.strides if checkpoint else 0

    def watch(self, known: ResponseMap, seen: Judged, sweeping: bool) -> ResponseMap:
        """Before the map learns from the stride."""
        self._checkpoints.note(known, self._verdicts.chances(), seen.levels)
        self._tried.append(seen.levels)
        sagittal_deg, coronal_deg = (sd + sweeping * _SWEEP_MISFIT_DEG for sd in known.noise_deg)
        self._verdicts.take(seen, (sagittal_deg, coronal_deg))
        if (worked := self._verdicts.fading.found) and self._verdicts.faded not in self._followed:
            self._checkpoints.date(NO_RESPONSE[worked.channel], worked.strides_ago)
        for channel, alert in enumerate(NO_RESPONSE):
            level = self._verdicts.lately.level_that_works(channel)
            if level is not None and not self._verdicts.suspected_strides[alert]:
                self._on_target[channel] = level
        return self._follow(known)

    def hint(self, other_side_odds: float) -> None:
        """From the gait: how much likelier it is to be the other foot's."""
        self._verdicts.explanations.favour_the_other_side(other_side_odds)

    def expect_a_shift(self, sd_deg: Pair) -> None:
        self._verdicts.explanations.expect_a_shift(sd_deg)
        self._verdicts.fading.forget()

    def declare(self, known: ResponseMap, alert: Alert) -> ResponseMap:
        """A mishap that was found by other means."""
        if alert in self.alerts:
            return known
        if self._checkpoints.strides > 2 * _DECLARED_AFTER_STRIDES:  # or else it was there at once
            self._checkpoints.date(alert, _DECLARED_AFTER_STRIDES)
        self._verdicts.alerts = (alert,)
        return self._follow(known)

    def start_again(self, known: ResponseMap) -> ResponseMap:
        self._verdicts.start_again()
        self._checks = Checks()
        self._tried.clear()
        self._on_target = [0.0, 0.0]
        return self._follow(known)

    def spans(self, bounds: Sequence[Span], now: Pair) -> list[Span]:
        """What is left of the operator's bounds for the next stride. Call it once for each."""
        steps: Sequence[float | None] = (None, None)
        if not self._verdicts.await_the_operator:
            steps = self._checks.step(self._verdicts, (bounds[0].highest, bounds[1].highest))
        spans = []
        for channel, (span, step) in enumerate(zip(bounds, steps, strict=True)):
            if channel in self._retreats:
                level = span.clip(self._retreats[channel])
                spans.append(Span(level, level))
                continue
            span = self._held_back(channel, span, now[channel])
            if step is not None and span.lowest < span.highest:
                # On its own, a step of the deep channel is only the least that it should rise.
                level, free = span.clip(step), channel == 0 and steps[1] is None
                span = Span(level, span.highest if free else level)
            spans.append(span)
        return spans

    def retreat(self, channel: int) -> float | None:
        """The level that an alert takes this channel to."""
        return self._retreats.get(channel)

    def _held_back(self, channel: int, span: Span, now: float) -> Span:
        """An electrode that may be loose gets more current slowly, and not the most."""
        alert = NO_RESPONSE[channel]
        if not 0 < self._verdicts.suspected_strides[alert] <= _HELD_BACK_STRIDES:
            return span
        worked = self._checkpoints.before[alert].levels is not None
        highest = min(now + DEEP_STEP, TOP_LEVEL) if worked else TOP_LEVEL
        return Span(span.lowest, span.clip(max(now, highest)))

    def _follow(self, known: ResponseMap) -> ResponseMap:
        alerts = self.alerts
        if any(alert in MISPLACED for alert in alerts):
            self._retreats = dict(
                enumerate(self._checkpoints.before[alerts[0]].levels or self._start)
            )
        elif not self._verdicts.await_the_operator:
            self._retreats = {
                c: self._back_to(c, self._last_that_worked(c))
                for c, alert in enumerate(NO_RESPONSE)
                if alert in alerts
            }
        elif alerts != self._followed:
            self._retreats = dict(enumerate(self._best_tried()))
        self._followed = alerts
        return self._checkpoints.follow(known, alerts)

    def _last_that_worked(self, channel: int) -> float:
        """A suspicion can grow for long, and the foot may have landed well since it began."""
        if (worked := self._verdicts.fading.found) and worked.channel == channel:
            return worked.level  # since then it landed well only by ever more current
        before = self._checkpoints.before[NO_RESPONSE[channel]].levels or self._start
        return max(before[channel], self._on_target[channel])

    def _back_to(self, channel: int, level: float) -> float:
        """It is a rise only where steps had just taken the channel lower."""
        lately = [levels[channel] for levels in list(self._tried)[-_STEPPED_STRIDES:]]
        return min(level, self._retreats.get(channel, max(lately, default=level)))

    def _best_tried(self) -> list[float]:
        """By the angles as measured, but evened out: one stride alone may have been a stumble."""
        why = self._verdicts.likeliest(self.alerts[0])
        tried = np.array(self._tried)
        errors_deg = self._verdicts.explanations.expected_deg(why, tried)
        errors_deg -= self._verdicts.lately.last.target_deg
        costs = landing_cost(*errors_deg.T)
        # No landing is better for having much less lift than the foot needs and has now.
        costs[errors_deg[:, 0] < min(errors_deg[-1, 0], 0.0) - _LESS_LIFT_DEG] = np.inf
        return list(tried[costs.argmin()].tolist())
