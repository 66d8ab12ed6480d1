"""The seated part of a set-up. What it finds goes into the draft, however it ends."""

from contextlib import closing
from pathlib import Path

from devices.errors import DeviceError, InputError
from tuner.live.operator import Job
from tuner.setup import directions
from tuner.setup.calibration import Calibration
from tuner.setup.draft import Draft, in_words
from tuner.setup.intake import ladder_for, trial_for
from tuner.setup.ladder import Ladder, Marks
from tuner.setup.seated import Seated


def calibrate_the_rest(draft: Draft, record: Path) -> None:
    assert draft.limit_ma is not None
    trial = trial_for(draft, draft.limit_ma)
    print("Connecting…")
    with closing(Seated(Job(trial.config, record, draft.seed, seated=True))) as seated:
        try:
            seated.wait_until_ready()
        except DeviceError:
            draft.devices = "would not open"
            raise
        seated.largest_tilts = draft.tilts
        for channel, marks in draft.marks.items():
            seated.note(f"{in_words(channel, marks)} That is kept from an interrupted set-up.")
        gate_unused = True
        while draft.unfinished:
            channel = draft.unfinished[0]
            _calibrate(draft, seated, channel, ladder_for(draft, channel, trial, gate_unused))
            gate_unused = False
        for warning in directions.warnings(trial.config.side, draft.tilts):
            seated.note(f"Warning: {warning}")


def _calibrate(draft: Draft, seated: Seated, channel: str, ladder: Ladder) -> None:
    try:
        marks = Marks(*Calibration(seated.burst, channel, ladder).run(seated.brake))
    finally:
        if ladder.threshold_ma:
            draft.marks[channel] = Marks(ladder.threshold_ma)
    try:
        draft.model_copy(update={"marks": {channel: marks}}).config("These marks")
    except InputError as error:
        del draft.marks[channel]
        print(f"{error} Or mark the {channel} channel again, with a wider range.")
    else:
        draft.marks[channel] = marks
        seated.note(in_words(channel, marks))
