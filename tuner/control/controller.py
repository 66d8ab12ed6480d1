"""The one controller behind live runs, simulation, analysis and replay: its operator's side."""

from collections.abc import Mapping, Sequence
from math import isfinite
from typing import Any

from tuner.balancing.sweep import Sweep
from tuner.config.schema import CHANNELS, CORONAL_DEG, SAGITTAL_DEG
from tuner.control.core import Core
from tuner.control.outputs import Mode, Status

_NUDGE_LEVEL = 0.025


class Controller(Core):
    """Samples in, currents out. It reads no clock, so equal inputs give equal outputs.

    It starts stopped. A fault stops it too, and only `arm` or `manual` starts it again. A channel
    is "deep" or "superficial". Numbers that are not finite are ignored, and others held in range.
    """

    def arm(self) -> None:
        """Automatic mode, from the amplitudes in use, or from `start_ma` after a stop."""
        self._start(Mode.AUTO)

    def manual(self, walking: bool = True) -> None:
        """Manual mode, from the same amplitudes. With `walking` false, only test bursts come."""
        self._start(Mode.MANUAL, walking)

    def set_amplitude(self, channel: str, current_ma: float) -> None:
        """In manual mode, or on a held channel, ask for this current from the next burst on."""
        if self._by_hand(index := CHANNELS.index(channel)) and isfinite(current_ma):
            self._chooser.ask(index, float(current_ma))

    def nudge(self, channel: str, steps: int) -> None:
        """The same, by steps of 2.5 % of the range, and never past what the gate allows now."""
        if self._by_hand(index := CHANNELS.index(channel)) and isfinite(steps):
            self._withdraw_excess()
            step_ma = max(
                _NUDGE_LEVEL * self._config.channels[index].range_ma, self._config.step_ma
            )
            self._chooser.ask(index, self._chooser.next_ma[index] + steps * step_ma)
            self._withdraw_excess()

    def hold(self, channel: str, held: bool = True) -> None:
        """Keep one channel by hand while the other stays automatic, or give it back."""
        self._chooser.held[CHANNELS.index(channel)] = bool(held)
        self._withdraw_excess()

    def set_target(self, sagittal_deg: float, coronal_deg: float) -> None:
        if isfinite(sagittal_deg) and isfinite(coronal_deg):
            self._chooser.planner.target_deg = (
                float(min(max(sagittal_deg, SAGITTAL_DEG[0]), SAGITTAL_DEG[1])),
                float(min(max(coronal_deg, CORONAL_DEG[0]), CORONAL_DEG[1])),
            )

    def set_ceiling(self, channel: str, current_ma: float) -> None:
        """It acts at once, even within a burst, and is never above the configured `max_ma`."""
        if isfinite(current_ma):
            index = CHANNELS.index(channel)
            self._chooser.ceilings_ma[index] = self._gate.set_ceiling(index, float(current_ma))
            self._withdraw_excess()

    def test_burst(self) -> None:
        """One burst of a second at the present amplitudes, if armed and the foot is at rest."""
        self._begin_test()

    def sweep(self, on: bool = True) -> None:
        """In automatic mode, go through 0, 50 and 100 % before balancing; or skip the rest."""
        self._chooser.sweep = Sweep() if on else None

    def press(self) -> None:
        """With the `hand-switch` trigger: start a burst, or end the one that is running."""
        if self._timing and (press := getattr(self._timing.trigger, "press", None)):
            press()

    def note(self, text: str) -> None:
        """This and the next two change no output. They are actions so that a session holds them."""

    def acknowledge(self) -> None:
        """The operator has seen the alarms."""

    def mute(self, muted: bool = True) -> None:
        """The operator has silenced the alarm bell, or brought it back."""

    def status(self) -> Status:
        chooser, known = self._chooser, self._chooser.planner.map
        allowed_ma, _ = self._gate.allowed(chooser.on_steps())
        (deep_lift, superficial_lift), (deep_turn, superficial_turn) = known.whole_effects_deg()
        return Status(
            mode=self._mode,
            phase=self._estimator.phase,
            fault=self._fault,
            next_ma=(allowed_ma[0], allowed_ma[1]),
            ceilings_ma=(chooser.ceilings_ma[0], chooser.ceilings_ma[1]),
            held=(chooser.held[0], chooser.held[1]),
            target_deg=chooser.planner.target_deg,
            effects_deg=((deep_lift, deep_turn), (superficial_lift, superficial_turn)),
            strides_learnt=known.strides,
            fatigue=known.fatigue,
            sweep_point=chooser.sweep.point if chooser.sweep else None,
            timing=self._config.trigger.name
            if self.trigger_ready
            else "instep"
            if self._instep
            else "none",
            bursts=self._bursts,
            tests_done=self._tests_done,
            test_movement_deg=self._test_movement_deg,
        )

    def _resume(self, states: Sequence[Mapping[str, Any]]) -> None:
        """Begin from an earlier session's map."""
        self._chooser.planner.map.restore(states)

    def _by_hand(self, channel: int) -> bool:
        held = self._mode is Mode.AUTO and self._chooser.held[channel]
        return held or self._mode is Mode.MANUAL
