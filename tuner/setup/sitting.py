"""The seated part of a set-up. Its marks and responses go into the draft, however it ends."""

from pathlib import Path

from devices.errors import DeviceError, InputError
from tuner.config.schema import CHANNELS, Pair
from tuner.live.operator import Job
from tuner.setup import directions, together
from tuner.setup.calibration import Calibration
from tuner.setup.climb import Climb
from tuner.setup.draft import Draft, in_words
from tuner.setup.intake import ladder_for, trial_for
from tuner.setup.ladder import Marks
from tuner.setup.seated import Seated
from tuner.setup.terminal import on_a_terminal
from tuner.text.tables import unused_name


class Sitting:
    """It opens the devices only once a burst is wanted: a finished draft may need none."""

    def __init__(self, draft: Draft, record_stem: Path) -> None:
        assert draft.limit_ma is not None
        self._draft, self._record_stem = draft, record_stem
        self._trial = trial_for(draft, draft.limit_ma)
        self._seated: Seated | None = None
        self.record: Path | None = None  # of the bursts

    def calibrate_the_rest(self) -> None:
        while self._draft.unfinished:
            self._calibrate(self._draft.unfinished[0])
        if self._seated:
            for warning in self._warnings():
                self._seated.note(f"Warning: {warning}")

    def find_start(self) -> Pair | None:
        """The two `start_ma`, if the person has just felt a pair that the operator accepts."""
        if self._warnings():
            return None
        config = self._draft.config("The set-up")
        climb = Climb(config, self._trial, gate_unused=self._seated is None)
        if climb.goal_ma == climb.thresholds_ma or not together.wanted(climb.goal_ma):
            return None
        seated = self._connected()
        for name, channel in zip(CHANNELS, config.channels, strict=True):
            seated.set_ceiling(name, channel.max_ma)
        start_ma = together.Together(seated.burst_together, climb).run(seated.brake)
        seated.note(together.start_in_words(start_ma))
        return start_ma

    def close(self) -> None:
        if self._seated:
            self._seated.close()

    def _warnings(self) -> list[str]:
        return directions.warnings(self._trial.config.side, self._draft.tilts)

    def _connected(self) -> Seated:
        if self._seated:
            return self._seated
        draft = self._draft
        print("Connecting…")
        self.record = unused_name(self._record_stem)
        self._seated = seated = Seated(
            Job(self._trial.config, self.record, draft.seed, seated=True)
        )
        try:
            seated.wait_until_ready()
        except DeviceError:
            draft.devices = "would not open"
            raise
        seated.largest_tilts = draft.tilts
        for channel, marks in draft.marks.items():
            seated.note(f"{in_words(channel, marks)} That is kept from an interrupted set-up.")
        return seated

    def _calibrate(self, channel: str) -> None:
        draft = self._draft
        ladder = ladder_for(draft, channel, self._trial, gate_unused=self._seated is None)
        # A script counts its Enters, and has no stop key: they must not take a person further.
        if self._trial.config.stimulator and not on_a_terminal():
            ladder.beware_of(0.0)
        seated = self._connected()
        try:
            marks = Marks(*Calibration(self._burst, channel, ladder).run(seated.brake))
        finally:
            if ladder.threshold_ma:
                draft.marks[channel] = Marks(ladder.threshold_ma)
        try:
            draft.model_copy(update={"marks": {channel: marks}}).config("These marks")
        except InputError as error:
            del draft.marks[channel]
            draft.responses.pop(channel, None)
            draft.break_off(channel)
            print(f"{error} Or mark the {channel} channel again, with a wider range.")
        else:
            draft.marks[channel] = marks
            seated.note(in_words(channel, marks))

    def _burst(self, channel: str, current_ma: float) -> tuple[float, float | None]:
        given_ma, moved_deg = self._connected().burst(channel, current_ma)
        if moved_deg is not None:
            self._draft.responses.setdefault(channel, []).append((round(given_ma, 6), moved_deg))
        return given_ma, moved_deg
