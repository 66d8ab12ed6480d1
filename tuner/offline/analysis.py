"""Recordings through the controller."""

from collections.abc import Iterator
from itertools import islice

from devices.recordings import Recording
from estimation.gait import Curves, Frame, Side, Stride
from tuner.config.loading import load_config
from tuner.config.schema import Config
from tuner.control.controller import Controller
from tuner.control.outputs import Output
from tuner.sessions.strides import StrideRecord

_SETTLING_STRIDES = 10  # of the estimate of toe-out
_CHUNK = 10_000  # rows turned into Python floats at a time, to keep memory flat


def play(recording: Recording, controller: Controller) -> Iterator[Output]:
    """The output for each sample."""
    for first in range(0, len(recording.time_s), _CHUNK):
        part = slice(first, first + _CHUNK)
        columns = (recording.time_s, recording.acc, recording.gyr)
        yield from map(controller.step, *(column[part].tolist() for column in columns))


def find_strides(recording: Recording, side: Side) -> list[Stride]:
    return [stride for _, stride in _found(recording, side, "travel", None)]


def find_records(
    recording: Recording, side: Side, frame: Frame = "travel", toe_out_deg: float | None = None
) -> list[tuple[StrideRecord, Curves]]:
    return [
        (StrideRecord.of(number, sample, stride), stride.curves)
        for number, (sample, stride) in enumerate(_found(recording, side, frame, toe_out_deg), 1)
    ]


def in_frame(config: Config, frame: Frame, toe_out_deg: float | None = None) -> Config:
    target = config.target.model_copy(update={"frame": frame, "toe_out_deg": toe_out_deg})
    return config.model_copy(update={"target": target})


def _found(
    recording: Recording, side: Side, frame: Frame, toe_out_deg: float | None
) -> list[tuple[int, Stride]]:
    config = load_config().model_copy(update={"side": side})
    found = list(_played(recording, in_frame(config, frame, toe_out_deg)))
    early = sum(stride.frame != frame for _, stride in found)
    if 0 < early < len(found):
        # Those before toe-out was known are measured again, so that one table has one frame.
        known_deg = found[min(early + _SETTLING_STRIDES, len(found) - 1)][1].toe_out_deg
        found[:early] = islice(_played(recording, in_frame(config, frame, known_deg)), early)
    return found


def _played(recording: Recording, config: Config) -> Iterator[tuple[int, Stride]]:
    """Each stride, after the sample that completed it."""
    outputs = play(recording, Controller(config))
    return ((n, output.stride) for n, output in enumerate(outputs) if output.stride)
